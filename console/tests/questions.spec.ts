import { button, card, fill, inDays, pick } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { employ, euros, setUpTrading } from "./support/trading";

test.beforeEach(({ tenant }) => setUpTrading(tenant));

test("“Who can…?” without an amount or a unit lists everyone, with their limits", async ({ page, tenant }) => {
  await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM", limit: euros(10_000) });
  await employ(tenant, { name: "Marek Novak" }, { role: "controller", unit: "DE" });
  await employ(tenant, { name: "Priya Nair" }, { role: "approver", unit: "MUC", limit: euros(500) });
  const holders = card(page, "Answer").locator("tbody tr");
  await tenant.signInAsNewAdmin("/admin/questions/who");

  await pick(page, "Permission", "invoices.approve");
  await button(page, "Ask").click();
  await expect(card(page, "Answer")).toContainText("3 people may “Approve invoices” in any unit");

  await fill(page, { Amount: "500.01", Currency: "EUR" });
  await button(page, "Ask").click();
  await expect(holders).toHaveText([/Ann Lee/, /Marek Novak/]);

  await fill(page, { Amount: "", Currency: "" });
  await page.keyboard.press("Tab");
  await pick(page, "Unit", "Hamburg branch");
  await button(page, "Ask").click();
  await expect(card(page, "Answer")).toContainText("2 people may “Approve invoices” in Hamburg branch.");
  await expect(holders).toHaveText([/Ann Lee.*10,000 EUR/, /Marek Novak.*In Germany.*No limit/]);
  await inspect(page, "who-can-any-amount");
});

test("“Can this person…?” tells of cover, and of one's own document", async ({ page, tenant }) => {
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "approver" });
  const bea = await tenant.addUser({ name: "Bea Hoffmann" });
  await tenant.configure({ governance: { delegation_max_seconds: 30 * 86_400 } });
  const cover = { to_user_id: bea.id, expires_at: `${inDays(5)}T12:00:00Z` };
  await tenant.api("POST", "/access/delegations", cover, await tenant.tokenOf(ann.email));
  await tenant.signInAsNewAdmin("/admin/questions");

  await pick(page, "Person", "Bea Hoffmann");
  await pick(page, "Permission", "invoices.approve");
  await button(page, "Ask").click();
  await expect(card(page, "Answer")).toContainText(/Yes, Bea Hoffmann may.*on behalf of Ann Lee/);

  await pick(page, "Document prepared by", "Ann Lee");
  await button(page, "Ask").click();
  await expect(card(page, "Answer")).toContainText(/No, Bea Hoffmann may not.*It needs a second person/);
  await inspect(page, "can-they-own-document");
});
