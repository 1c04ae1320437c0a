import { button, card, heading, link } from "./support/actions";
import { DEMO_ADMIN, expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { daysFromNow, euros, staffOffice } from "./support/office";

test("the dashboard leads with what waits, each part for those who may see it", async ({ page, tenant }) => {
  const { mara, jonas, lea, grant, offer, ask, openReview } = await staffOffice(tenant);
  await grant(jonas, "approver", { limit: euros(500) });
  await offer("approver");
  await ask(lea, { limit: euros(2000) });
  await openReview();
  await tenant.api("PATCH", `/admin/users/${jonas.id}`, { leaves_at: daysFromNow(10) });
  await tenant.api("PATCH", `/admin/users/${lea.id}`, { leaves_at: daysFromNow(100) });

  await tenant.signIn(mara.email);
  await expect(card(page, "Waiting for you").getByRole("link")).toHaveText([
    /Lea Brandt asks for approver/,
    /2 grants to review/,
  ]);
  await expect(page.getByRole("heading", { level: 2 })).toHaveText(["Waiting for you", "My access"]);

  await tenant.signInAsNewAdmin("/dashboard");
  await expect(card(page, "Leaving soon")).toContainText("Jonas Keller");
  await expect(card(page, "Leaving soon")).not.toContainText("Lea Brandt");
  await expect(card(page, "Duty violations")).toContainText("Entry and approval");
  await expect(card(page, "Waiting for you")).toBeHidden();
});

test("a new tenant's set-up steps tick themselves off, and can be hidden", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/dashboard");
  const steps = card(page, "Set up your organisation");
  await expect(steps).toContainText("0 of 6 steps done");
  const { offer } = await staffOffice(tenant);
  await page.reload();
  await expect(steps).toContainText("5 of 6 steps done");
  await inspect(page, "dashboard-setup");
  await steps.getByRole("link", { name: "Let people ask for access" }).click();
  await expect(button(page, "New policy")).toBeVisible();

  await offer("approver");
  await tenant.open("/dashboard");
  await page.waitForLoadState("networkidle");
  await expect(steps).toBeHidden();

  await tenant.api("DELETE", "/admin/request-policies/approver");
  await page.reload();
  await button(page, "Hide these steps").click();
  await page.reload();
  await page.waitForLoadState("networkidle");
  await expect(heading(page, "Dashboard")).toBeVisible();
  await expect(steps).toBeHidden();
});

test("the demo has something waiting, and a past to look at", async ({ page, acme }) => {
  await acme.signIn("marek@acme.example");
  await expect(card(page, "Waiting for you")).toContainText(/asks for.*to review/);
  await inspect(page, "demo-dashboard-manager");
  await page
    .getByRole("link", { name: /asks for/ })
    .first()
    .click();
  await expect(button(page, "Approve")).toBeVisible();
  await inspect(page, "demo-request");

  await acme.signIn(DEMO_ADMIN);
  await expect(card(page, "Leaving soon")).toContainText("Last day");
  await inspect(page, "demo-dashboard-admin");
  await link(page, "Approvals").click();
  await expect(page.getByRole("main")).toContainText(/Bea Hoffmann asks.*Priya Nair took.*Priya Nair asked.*Approved/);
  await inspect(page, "demo-requests");
  await link(page, "Reviews").click();
  await expect(page.getByRole("table")).toContainText(/Open.*Closed/);
  await inspect(page, "demo-reviews");
});
