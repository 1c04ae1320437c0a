import { button, card, confirm, dialog, field, fill, inDays, link, pick, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { euros, staffOffice } from "./support/office";

test("a reviewer sees hints, and decides one row or many", async ({ page, tenant }) => {
  const { mara, jonas, lea, grant, check, openReview } = await staffOffice(tenant);
  await grant(jonas, "approver", { limit: euros(500) });
  await grant(lea, "treasurer");
  await grant(lea, "approver", { limit: euros(2000) });
  await openReview({ on_silence: "revoke" });

  await tenant.signIn(mara.email);
  await page.getByRole("link", { name: "4 grants to review" }).click();
  await expect(page.getByText("Access that you have not kept by then ends")).toBeVisible();
  await expect(row(page, "treasurer")).toContainText(/No limit.*Never signed in/);
  await expect(row(page, "500 EUR")).toContainText("Conflict: Entry and approval");
  await button(page, "Keep Jonas Keller: accountant").click();
  await expect(row(page, "accountant")).toContainText("Kept");
  await expect(page.getByRole("link", { name: "My reviews 3 waiting" })).toBeVisible();
  await inspect(page, "my-reviews");

  await button(page, "Revoke Lea Brandt: treasurer").click();
  await fill(page, { Comment: "She left the treasury" });
  await confirm(page, "Revoke");
  await expect(row(page, "treasurer")).toBeHidden();
  expect(await check(lea, "payments.release", 1)).toMatchObject({ allowed: false });

  await field(page, "Select all").check();
  await button(page, "Keep selected").click();
  await fill(page, { Comment: "Both still approve" });
  await confirm(page, "Keep");
  await expect(page.getByText("Nothing is left for you to review")).toBeVisible();
  await link(page, "Decided").click();
  await expect(row(page, "Both still approve")).toHaveCount(2);
  await expect(row(page, "treasurer")).toContainText(/Revoked.*She left the treasury/);
  await inspect(page, "my-reviews-decided");
});

test("a grant that changed or ended during a review says so", async ({ page, tenant }) => {
  const { mara, lea, grant, openReview } = await staffOffice(tenant);
  const widened = await grant(lea, "approver", { limit: euros(500) });
  const ended = await grant(lea, "treasurer");
  const review = await openReview();
  await tenant.api("PATCH", `/admin/grants/${widened.id}`, { unit: null, limit: euros(900_000) });
  await tenant.api("DELETE", `/admin/grants/${ended.id}`);

  async function expectMarks() {
    await expect(row(page, "up to 500 EUR")).toContainText("Changed since: now everywhere, up to 900,000 EUR");
    await expect(row(page, "Ended since")).toHaveText([/treasurer/]);
  }
  await tenant.signIn(mara.email, "/account/reviews");
  await expectMarks();
  await inspect(page, "my-reviews-changed");
  await tenant.signInAsNewAdmin(`/admin/reviews/${review.id}`);
  await expectMarks();
});

test("an admin opens a review, stops it repeating, and closes it on silence", async ({ page, tenant }) => {
  const { lea, grant, check } = await staffOffice(tenant);
  await grant(lea, "approver", { limit: euros(2000) });

  await tenant.signInAsNewAdmin("/admin/reviews");
  await button(page, "New review").click();
  await fill(dialog(page), { Name: "Approvers", "Last day": inDays(10) });
  await pick(page, "Roles", "approver");
  await pick(page, "Fallback reviewer", "Robin Adler");
  await field(page, "If nobody answers").selectOption("The access ends");
  await field(page, "Repeat").selectOption("Every 3 months");
  await inspect(page, "new-review");
  await confirm(page, "Open review");
  await expect(card(page, "Progress")).toContainText("0 of 1 grant decided");
  await expect(row(page, "Lea Brandt")).toContainText(/Waiting.*Mara Lindner/);
  await inspect(page, "review");

  await button(page, "Stop repeating").click();
  await confirm(page, "Stop repeating");
  await expect(card(page, "Scope")).not.toContainText("Repeats");
  await button(page, "Close review").click();
  await expect(dialog(page)).toContainText("Nobody has decided on 1 grant. That access ends at once");
  await confirm(page, "Close review");
  await expect(row(page, "Lea Brandt")).toContainText(/Not reviewed.*The access has ended/);
  expect(await check(lea, "invoices.approve", 1)).toMatchObject({ allowed: false });

  await link(page, "Audit log").click();
  await expect(row(page, "closed the review Approvers: 0 kept, 0 revoked, 1 not reviewed")).toBeVisible();
  await expect(row(page, "opened the review Approvers: 1 grant to decide by")).toBeVisible();
});
