import type { Page } from "@playwright/test";
import { button } from "./support/actions";
import { DEMO_ADMIN, expect, test } from "./support/fixtures";

// Swagger UI works for seconds on each operation that is opened.
test.use({ actionTimeout: 60_000 });

async function openOperation(page: Page, method: string, path: string) {
  const operation = page.locator(`.opblock-${method}`, { has: page.locator(`[data-path="${path}"]`) });
  await operation.locator(".opblock-summary-control").click();
  return operation;
}

test("in the demo's Swagger UI a sign-in works at the first try, and so does the next call", async ({
  page,
  server,
}) => {
  await page.goto(`${server.url}/docs`);
  const signIn = await openOperation(page, "post", "/api/v1/auth/login");
  const credentials = { email: DEMO_ADMIN, password: server.demoPasswords[DEMO_ADMIN] };
  await signIn.locator("textarea").fill(JSON.stringify(credentials));
  await button(signIn, "Execute").click();
  await expect(signIn.locator(".live-responses-table")).toContainText('"token"');

  const me = await openOperation(page, "get", "/api/v1/auth/me");
  await button(me, "Execute").click();
  await expect(me.locator(".curl")).toContainText("Authorization: Bearer");
  await expect(me.locator(".live-responses-table")).toContainText("Dana Okafor");
});
