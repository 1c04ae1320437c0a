import { button, card, confirm, dialog, field, fill, link, pick, row } from "./support/actions";
import { DEMO_ADMIN, expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

test("the matrix marks what is inherited, and a change shows its dry run", async ({ page, acme }) => {
  await acme.signIn(DEMO_ADMIN, "/admin/roles");
  await expect(page.getByLabel("controller, invoices.approve: Inherited")).toBeVisible();
  await expect(page.getByLabel("tenant-admin, iam.audit.read: By a pattern")).toBeAttached();
  await inspect(page, "roles");

  await button(page, "treasurer, suppliers.create: Not held").click();
  await expect(page.getByRole("alert").first()).toContainText("Blocked by the rule “Supplier and payment”");
  await expect(button(page, "Give")).toBeDisabled();
  await page.keyboard.press("Escape");

  await button(page, "treasurer, journal.read: Not held").click();
  await expect(card(page, "What will change")).toContainText("Tomás Rivera gains, everywhere: See the journal");
  await confirm(page, "Give");
  await button(page, "treasurer, journal.read: Held").click();
  await expect(card(page, "What will change")).toContainText("Tomás Rivera loses");
  await confirm(page, "Take away");
  await expect(button(page, "treasurer, journal.read: Not held")).toBeVisible();

  await link(page, "Hierarchy").click();
  await expect(page.getByRole("img", { name: "controller inherits approver" })).toBeVisible();
  await inspect(page, "hierarchy");
  await link(page, "List").click();
  await inspect(page, "role-list");
});

test("the matrix shows many roles a page at a time", async ({ page, tenant }) => {
  for (let number = 10; number < 30; number++) await tenant.api("POST", "/admin/roles", { name: `desk-${number}` });
  await tenant.signInAsNewAdmin("/admin/roles?role=desk");
  await expect(page.getByRole("columnheader", { name: "desk" })).toHaveCount(16);
  await button(page, "Next roles").click();
  await expect(page.getByRole("columnheader", { name: "desk" })).toHaveText([
    "desk-26",
    "desk-27",
    "desk-28",
    "desk-29",
  ]);
});

test("permissions, a role and a rule are defined, and the rule finds a violation", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/admin/permissions");
  for (const name of ["stock.count", "stock.adjust"]) {
    await button(page, "New permission").click();
    await fill(dialog(page), { Name: name });
    await confirm(page, "Create permission");
  }
  await tenant.open("/admin/roles/list");
  await button(page, "New role").click();
  await fill(dialog(page), { Name: "keeper" });
  await pick(dialog(page), "Permissions", "stock.*");
  await confirm(page, "Create role");
  await expect(row(page, "keeper")).toContainText("2 permissions");
  await tenant.addUser({ roles: ["keeper"] });

  await link(page, "Duty rules").click();
  await button(page, "New rule").click();
  await fill(dialog(page), { Name: "Count and adjust" });
  await pick(page, "Whoever holds any of", "stock.count");
  await pick(page, "Must not hold any of", "stock.adjust");
  await button(page, "Review").click();
  await expect(card(page, "What will change")).toContainText("Sam Weber");
  await confirm(page, "Create rule");
  await link(page, "Violations").click();
  await expect(row(page, "Sam Weber")).toContainText("To resolve");

  await tenant.open("/admin/roles/list");
  await button(page, "Delete keeper").click();
  await expect(card(page, "What will change")).toContainText("Sam Weber loses");
  await confirm(page, "Delete");
  await expect(row(page, "keeper")).toBeHidden();
});

test("a unit is added, moved and deleted, but not while others hang below it", async ({ page, acme }) => {
  await acme.signIn(DEMO_ADMIN, "/admin/units");
  await inspect(page, "units");
  await button(page, "New unit in Acme France").click();
  await fill(dialog(page), { Name: "Basel branch", Code: "BSL" });
  await confirm(page, "Create unit");
  await button(page, "Edit Basel branch").click();
  await pick(page, "Part of", "Acme Deutschland");
  await button(page, "Review").click();
  await confirm(page, "Save");
  expect(await acme.api("GET", "/admin/units/BSL")).toMatchObject({ parent: "DE" });

  await button(page, "Delete Acme Deutschland").click();
  await button(dialog(page), "Delete").click();
  await expect(page.getByRole("alert")).toBeVisible();
  await confirm(page, "Cancel");
  await button(page, "Delete Basel branch").click();
  await confirm(page, "Delete");
  await expect(page.getByText("Basel branch")).toBeHidden();
});

test("searches and pickers ignore accents and the order of words", async ({ page, tenant }) => {
  await tenant.api("POST", "/admin/units", { code: "ZRH", name: "Zürich Große Halle" });
  await tenant.api("POST", "/admin/units", { code: "LOD", name: "Łódź depot" });
  await tenant.api("POST", "/admin/roles", { name: "trésorier", description: "Pays the café" });
  await tenant.signInAsNewAdmin("/admin/units");
  const found = { "grosse zurich": /Zürich/, "DEPOT  lodz ": /Łódź/, "halle zrh": /Zürich/ };
  for (const [search, unit] of Object.entries(found)) {
    await page.getByRole("searchbox").fill(search);
    await expect(page.locator(".tree-node")).toHaveText([unit]);
  }
  await page.getByRole("searchbox").fill("zurich depot");
  await expect(page.getByText("No units found")).toBeVisible();

  await tenant.open("/admin/roles/list?q=cafe+tresorier");
  await expect(page.locator("tbody tr")).toHaveText([/trésorier/]);
  await link(page, "Grants").click();
  await field(page, "Unit").fill("halle zurich");
  await expect(page.getByRole("listbox", { name: "Unit" }).getByRole("option")).toHaveText([/Zürich/]);
});

test("the dry run of a new name or code tells who keeps access from who loses it", async ({ page, tenant }) => {
  await tenant.api("POST", "/admin/permissions", { name: "stock.count", description: "Count the stock" });
  await tenant.api("POST", "/admin/roles", { name: "counter", permissions: ["stock.count"] });
  await tenant.api("POST", "/admin/roles", { name: "keeper", permissions: ["stock.*"] });
  await tenant.api("POST", "/admin/units", { code: "HAM", name: "Hamburg branch" });
  const ann = await tenant.addUser({ name: "Ann Lee" });
  await tenant.api("POST", "/admin/grants", { user_id: ann.id, role: "counter", unit: "HAM" });
  await tenant.addUser({ name: "Bo Chen", roles: ["keeper"] });
  const preview = card(page, "What will change");
  const shifts = preview.locator(".shift");

  await tenant.signInAsNewAdmin("/admin/permissions");
  await button(page, "Edit stock.count").click();
  await fill(dialog(page), { Name: "inventory.count" });
  await button(page, "Review").click();
  await expect(preview).toContainText("Your software must ask for “inventory.count” from now on");
  await expect(shifts).toHaveText([
    /Ann Lee keeps .* under the new name/,
    "Bo Chen loses, everywhere: Count the stock",
  ]);
  await inspect(page, "preview-rename");
  await confirm(page, "Cancel");

  await link(page, "Units").click();
  await button(page, "Edit Hamburg branch").click();
  await fill(dialog(page), { Code: "HH" });
  await button(page, "Review").click();
  await expect(shifts).toHaveText([/Ann Lee keeps .* under the new code/]);
  await inspect(page, "preview-unit-code");
  await confirm(page, "Save");
  expect(await tenant.api("GET", "/admin/units/HH")).toMatchObject({ name: "Hamburg branch" });
});
