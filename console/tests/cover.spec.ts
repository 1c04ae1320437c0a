import { button, card, confirm, dialog, field, fill, inDays, link, pick, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { euros, staffOffice } from "./support/office";

test("holiday cover is turned on, arranged with a lower limit, used and ended", async ({ page, tenant }) => {
  const { mara, lea, grant, check } = await staffOffice(tenant);
  await grant(mara, "approver", { limit: euros(10_000) });
  await grant(mara, "treasurer", { limit: euros(50_000) });

  await tenant.signInAsNewAdmin("/admin/settings/governance");
  await expect(link(page, "Holiday cover")).toBeHidden();
  await field(page, "People may arrange their own cover").check();
  await inspect(page, "settings-governance");
  await button(card(page, "Holiday cover"), "Save").click();
  await expect(link(page, "Holiday cover")).toBeVisible();

  await tenant.signIn(mara.email, "/account/cover");
  await button(page, "Arrange cover").click();
  await pick(page, "Colleague", "Lea Brandt");
  await fill(page, { "Last day": inDays(14), "Lower limit": "2000", Currency: "EUR", Note: "Skiing" });
  await field(page, "treasurer").uncheck();
  await field(page, "approver").uncheck();
  await button(page, "Review").click();
  await expect(page.getByRole("alert")).toHaveText("Choose the access to be covered");
  await field(page, "approver").check();
  await button(page, "Review").click();
  await expect(card(page, "What will change")).toContainText(/Lea Brandt.*Hamburg branch.*2,000 EUR/);
  await inspect(page, "cover-arrange");
  await confirm(page, "Arrange cover");
  await expect(row(page, "Lea Brandt covers for you")).toContainText("In Hamburg branch, up to 2,000 EUR");
  await inspect(page, "cover");

  expect(await check(lea, "invoices.approve", 2000)).toMatchObject({ allowed: true, on_behalf_of: mara.id });
  expect(await check(lea, "invoices.approve", 2001)).toMatchObject({ allowed: false });
  expect(await check(lea, "payments.release", 1)).toMatchObject({ allowed: false });
  await tenant.signIn(lea.email);
  await expect(card(page, "My access")).toContainText("Cover for Mara Lindner");

  await tenant.signIn(mara.email, "/account/cover");
  await button(page, "End").click();
  await expect(card(page, "What will change")).toContainText("Lea Brandt loses");
  await confirm(page, "End cover");
  await field(page, "Show").selectOption("Past");
  await expect(row(page, "Lea Brandt covers for you")).toContainText("Ended early");
  expect(await check(lea, "invoices.approve", 2000)).toMatchObject({ allowed: false });

  await tenant.signInAsNewAdmin("/admin/audit");
  await expect(row(page, "Mara Lindner asked Lea Brandt to cover for them")).toContainText("up to 2,000 EUR");
  await expect(row(page, "Lea Brandt got the role approver as cover for Mara Lindner")).toBeVisible();
  await expect(row(page, "Mara Lindner ended the cover that Lea Brandt gave them")).toBeVisible();
});

test("an admin arranges cover for a manager who is off sick, without her admin rights", async ({ page, tenant }) => {
  const { mara, lea, grant, check } = await staffOffice(tenant);
  await grant(mara, "approver", { limit: euros(10_000) });
  await grant(mara, "manager", { unit: undefined });
  await tenant.configure({ governance: { delegation_max_seconds: 30 * 86_400 } });

  await tenant.signInAsNewAdmin(`/admin/users/${mara.id}`);
  await button(page, "Arrange cover").click();
  await pick(page, "Colleague", "Lea Brandt");
  await fill(dialog(page), { "Last day": inDays(5) });
  await expect(dialog(page).getByRole("checkbox")).toHaveAccessibleName("approver");
  await button(page, "Review").click();
  await confirm(page, "Arrange cover");
  await expect(row(page, "Lea Brandt covers for Mara Lindner")).toContainText("Active");
  expect(await check(lea, "invoices.approve", 10_000)).toMatchObject({ allowed: true });

  await tenant.signIn(lea.email, "/admin/users");
  await expect(page.getByText("You may not open this page")).toBeVisible();
});
