import { button, confirm, field, fill, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

async function save(page, values: Record<string, string>) {
  await fill(page, values);
  const saved = page.waitForResponse((response) => response.request().method() === "PATCH");
  await button(page, "Save").click();
  expect((await saved).status()).toBe(200);
  await expect(page.locator(".spinner")).toHaveCount(0);
}

test("a new address waits for its link through other edits, until it is cancelled", async ({
  page,
  server,
  tenant,
}) => {
  const { id, email } = await tenant.addUser();
  const wanted = `new-${email}`;
  const waiting = page.getByText(`waiting for the link sent to ${wanted}`);
  await tenant.signIn(email, "/account");
  await save(page, { Email: wanted });
  await expect(waiting).toBeVisible();
  await expect(field(page, "Email")).toHaveValue(email);
  const mailed = await server.mailedLink(wanted, "verify-email");

  await save(page, { Phone: "+49 40 123456" });
  await page.reload();
  await expect(waiting).toBeVisible();
  await inspect(page, "profile-pending");

  await tenant.signInAsNewAdmin(`/admin/users/${id}`);
  await button(page, "Edit").click();
  await save(page, { Name: "Sam Brandt" });
  await page.reload();
  await expect(waiting).toBeVisible();
  await inspect(page, "user-pending");

  await tenant.signIn(email, "/account");
  await button(page, "Keep my present email").click();
  await confirm(page, "Keep my email");
  await expect(waiting).toBeHidden();
  expect(await server.mailsTo(wanted)).toHaveLength(1);
  await page.goto(mailed);
  await button(page, "Verify email").click();
  await expect(page.getByText("This link no longer works")).toBeVisible();

  await tenant.signInAsNewAdmin("/admin/audit");
  await expect(row(page, `Sam Brandt cancelled the change of their email to ${wanted}`)).toBeVisible();
});

test("other letter case is saved at once, with a warning where it cancels a change", async ({ page, tenant }) => {
  const { id, email } = await tenant.addUser();
  const stored = () => tenant.api("GET", `/admin/users/${id}`);
  const respelt = email.replace("sam", "Sam");
  await tenant.signIn(email, "/account");
  await save(page, { Email: `new-${email}` });
  await fill(page, { Email: respelt });
  await expect(field(page, "Email")).toHaveAccessibleDescription(/also cancels the change to new-/);
  await save(page, {});
  expect(await stored()).toMatchObject({ email: respelt, pending_email: null });

  await tenant.signInAsNewAdmin(`/admin/users/${id}`);
  await button(page, "Edit").click();
  await save(page, { Email: email });
  expect(await stored()).toMatchObject({ email });
});
