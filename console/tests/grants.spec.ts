import type { Page } from "@playwright/test";
import { button, card, confirm, dialog, field, fill, inDays, link, pick, row } from "./support/actions";
import { exportedRows } from "./support/download";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { employ, euros, grantsOf, mayApprove, setUpTrading } from "./support/trading";

const rows = (page: Page) => page.locator("tbody tr");

test.beforeEach(({ tenant }) => setUpTrading(tenant));

test("a limit is raised after a preview of unit, limit and dates", async ({ page, tenant }) => {
  const expires_at = "2090-06-30T09:30:00Z";
  const ann = await employ(
    tenant,
    { name: "Ann Lee" },
    { role: "approver", unit: "HAM", limit: euros(5000), expires_at },
  );
  await tenant.signInAsNewAdmin("/admin/grants");
  await button(page, "Change the grant of approver").click();
  await button(page, "Review").click();
  await expect(page.getByRole("alert")).toHaveText("You have not changed anything yet");

  await fill(dialog(page), { Limit: "", Currency: "" });
  await page.keyboard.press("Tab");
  await button(page, "Review").click();
  await expect(card(page, "What will change")).toContainText("Approve invoices No limit");

  await fill(dialog(page), { Limit: "5000000", Currency: "EUR", Reason: "Runs the branch now" });
  await button(page, "Review").click();
  await expect(card(page, "What will change")).toContainText(
    "Ann Lee gains, in Hamburg branch: Approve invoices Up to 5,000,000 EUR, until 30 Jun 2090",
  );
  await inspect(page, "change-grant");
  await confirm(page, "Change grant");
  await expect(row(page, "Ann Lee")).toContainText(/5,000,000 EUR.*Changed by Robin Adler/);
  expect(await mayApprove(tenant, ann.id, "HAM", 5_000_000)).toBe(true);
  expect(Date.parse((await grantsOf(tenant, ann.id))[0].expires_at)).toBe(Date.parse(expires_at));
});

test("a grant is ended with a reason, and the past is exported as it is shown", async ({ page, tenant }) => {
  await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM" }, { role: "buyer", unit: "HAM" });
  await tenant.signInAsNewAdmin("/admin/grants");
  await button(page, "End the grant of approver").click();
  await expect(card(page, "What will change")).toContainText("Ann Lee loses, in Hamburg branch");
  await fill(dialog(page), { Reason: "No longer needed" });
  await confirm(page, "End grant");

  await field(page, "Show").selectOption("Past");
  await expect(rows(page)).toHaveText([/approver.*Ended.*By Robin Adler: No longer needed/]);
  await inspect(page, "grants-past");
  expect(await exportedRows(page, "Export")).toEqual([expect.stringMatching(/approver.*Robin Adler/)]);
});

test("a grant with a planned change is not about to end, and ending it calls that off", async ({ page, tenant }) => {
  const buyer = { role: "buyer", expires_at: `${inDays(9)}T12:00:00Z` };
  await employ(tenant, { name: "Bea Hoffmann" }, buyer);
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM", limit: euros(5000) });
  const [{ id }] = await grantsOf(tenant, ann.id);
  await tenant.api("PATCH", `/admin/grants/${id}`, { limit: euros(9000), effective_at: `${inDays(7)}T12:00:00Z` });

  await tenant.signInAsNewAdmin("/dashboard");
  await expect(card(page, "Grants about to end")).toContainText("Bea Hoffmann");
  await expect(card(page, "Grants about to end")).not.toContainText("Ann Lee");

  await tenant.open(`/admin/users/${ann.id}`);
  await button(row(page, "5,000 EUR"), "End the grant of approver").click();
  await expect(dialog(page)).toContainText(/called off too.*continued in Hamburg branch, up to 9,000 EUR, from/);
  await expect(card(page, "What will change")).toContainText("9,000 EUR");
  await inspect(page, "end-grant-with-planned-change");
  await confirm(page, "End grant");
  expect(await grantsOf(tenant, ann.id)).toEqual([]);
});

test("no limit is a warning, and a first day in the past is not believed", async ({ page, tenant }) => {
  const backdated = { role: "approver", starts_at: "2020-01-01T12:00:00Z" };
  const ann = await employ(tenant, { name: "Ann Lee" }, backdated, { role: "storekeeper" });
  await tenant.signInAsNewAdmin(`/admin/users/${ann.id}`);
  const today = await page.evaluate(() => new Date().toLocaleDateString(undefined, { dateStyle: "medium" }));
  await expect(row(page, "approver")).toContainText(`Since ${today}`);
  await expect(row(page, "approver").locator(".badge.warning")).toHaveText("No limit");
  await expect(row(page, "storekeeper")).not.toContainText("No limit");
});

test("a manager is offered only the grants, roles and people within their authority", async ({ page, tenant }) => {
  const own = { role: "approver", unit: "HAM", limit: euros(10_000) };
  const marek = await employ(tenant, { name: "Marek Novak", roles: ["manager"] }, own);
  await employ(tenant, { name: "Ann Lee" }, { ...own, limit: euros(500) });
  await employ(tenant, { name: "Bea Hoffmann" }, { role: "buyer", unit: "HAM" });
  await tenant.addUser({ name: "Dana Okafor", roles: ["tenant-admin"] });
  await tenant.signIn(marek.email, "/admin/grants");
  await expect(row(page, "Ann Lee").getByRole("button")).toHaveCount(2);
  for (const name of ["Bea Hoffmann", "Dana Okafor"]) {
    await expect(row(page, name).locator("button, input")).toHaveCount(0);
  }

  await button(page, "Grant access").click();
  await field(dialog(page), "Role").click();
  await expect(dialog(page).getByRole("option", { name: /^approver/ })).toBeVisible();
  await expect(dialog(page).getByRole("option", { name: /^(buyer|tenant-admin)/ })).toHaveCount(0);

  await tenant.open("/admin/users");
  await link(page, "Dana Okafor").click();
  await expect(row(page, "tenant-admin")).toBeVisible();
  await expect(button(page, "Grant access")).toBeHidden();
});

test("grants are sorted and filtered from the address, without those that give nothing", async ({ page, tenant }) => {
  await employ(tenant, { name: "Zoe Adam" }, { role: "approver", unit: "HAM" });
  await employ(tenant, { name: "Bea Hoffmann" }, { role: "buyer", unit: "MUC" });
  await tenant.signInAsNewAdmin("/admin/grants");
  await expect(rows(page)).toHaveText([/Bea Hoffmann/, /Robin Adler/, /Zoe Adam/]);
  await field(page, "Include grants that give nothing").check();
  await expect(row(page, "Gives no permissions")).toHaveCount(2);
  await field(page, "Include grants that give nothing").uncheck();

  await pick(page, "Unit", "Germany");
  await field(page, "Sort").selectOption("By role");
  await page.reload();
  await expect(field(page, "Unit")).toHaveValue("Germany");
  await expect(rows(page)).toHaveText([/Zoe Adam/, /Bea Hoffmann/]);
  await page.getByRole("searchbox").fill("hoff");
  await expect(rows(page)).toHaveText([/Bea Hoffmann/]);
  expect(await exportedRows(page, "Export")).toEqual([expect.stringContaining("Bea Hoffmann")]);
});

test("many grants are dated and ended at once, and the one that is refused is named", async ({ page, tenant }) => {
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM" });
  await employ(tenant, { name: "Bea Hoffmann" }, { role: "buyer", unit: "MUC" });
  await tenant.signInAsNewAdmin("/admin/grants");
  await field(page, "Select Ann Lee (approver in Hamburg branch)").check();
  await button(page, "Set last day").click();
  await fill(dialog(page), { "Last day": inDays(20) });
  await confirm(page, "Set last day");
  await expect(row(page, "Ann Lee")).toContainText("Changed by Robin Adler");
  expect((await grantsOf(tenant, ann.id))[0].expires_at).toContain(inDays(20));

  await field(page, "Select all").check();
  await inspect(page, "grants-selected");
  await button(page, "End grants").click();
  await button(dialog(page), "End grants").click();
  await expect(dialog(page)).toContainText("Done for 2 of 3.");
  await expect(dialog(page).getByRole("listitem")).toHaveText([/Robin Adler \(tenant-admin everywhere\): .*admin/]);
  await inspect(page, "bulk-refused");
  await confirm(page, "Done");
  await expect(rows(page)).toHaveText([/Robin Adler/]);
  await expect(card(page, "Selected rows")).toContainText("1 selected");
});

test("users are sorted, filtered by unit and changed together", async ({ page, tenant }) => {
  await tenant.addUser({ name: "Zoe Adam", unit: "HAM" });
  await employ(tenant, { name: "Bea Hoffmann", unit: "MUC" }, { role: "buyer" });
  await tenant.addUser({ name: "Marek Novak" });
  await tenant.signInAsNewAdmin("/admin/users");
  await pick(page, "Unit", "Germany");
  await expect(rows(page)).toHaveText([/Bea Hoffmann/, /Zoe Adam/]);
  await field(page, "Sort").selectOption("Name, Z to A");
  await page.reload();
  await expect(rows(page)).toHaveText([/Zoe Adam/, /Bea Hoffmann/]);

  await field(page, "Select all").check();
  await inspect(page, "users-selected");
  await button(page, "Set manager").click();
  await pick(dialog(page), "Manager", "Marek Novak");
  await confirm(page, "Set manager");
  await expect(row(page, "Reports to Marek Novak")).toHaveCount(2);

  await field(page, "Select all").check();
  await button(page, "Grant a role").click();
  await pick(dialog(page), "Role", "storekeeper");
  await button(dialog(page), "Grant").click();
  await expect(dialog(page).getByRole("listitem")).toHaveText([/Bea Hoffmann: .*Order and receipt/]);
  await confirm(page, "Done");
  await expect(row(page, "storekeeper")).toHaveText([/Zoe Adam/]);

  // A chosen row that a filter hides is out of reach.
  await expect(field(page, "Select Bea Hoffmann")).toBeChecked();
  await pick(page, "Unit", "Hamburg branch");
  await expect(card(page, "Selected rows")).toBeHidden();
});
