import type { Page } from "@playwright/test";
import { button, card, confirm, field, fill, heading, inDays, link, pick, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { PASSWORD } from "./support/server";
import { unique } from "./support/tenant";
import { employ, euros, grantsOf, mayApprove, setUpTrading } from "./support/trading";

const line = (page: Page, number: number) => page.getByRole("group", { name: `Grant ${number}` });
const idInAddress = (page: Page) => page.url().split("/").at(-1) as string;

/** The 1st of next month where the browser is: for a date field, in words, and the moment at which it begins. */
function firstOfNextMonth(page: Page) {
  return page.evaluate(() => {
    const first = new Date(new Date().getFullYear(), new Date().getMonth() + 1);
    return {
      day: first.toLocaleDateString("sv"),
      words: first.toLocaleDateString(undefined, { dateStyle: "medium" }),
      time: first.getTime(),
    };
  });
}

test.beforeEach(({ tenant }) => setUpTrading(tenant));

test("a new hire gets a manager, a branch and a limit in one go", async ({ page, server, tenant }) => {
  const email = `${unique("jonas")}@example.com`;
  await tenant.addUser({ name: "Marek Novak" });
  await tenant.signInAsNewAdmin("/admin/users");
  await link(page, "Add a person").click();
  await fill(page, { Name: "Jonas Keller", Email: email });
  await pick(page, "Works in", "Hamburg branch");
  await pick(page, "Manager", "Marek Novak");
  await button(page, "Add a role").click();
  await pick(line(page, 1), "Role", "approver");
  await expect(field(line(page, 1), "Unit")).toHaveValue("Hamburg branch");
  await fill(line(page, 1), { Limit: "5000", Currency: "EUR" });
  await inspect(page, "joiner");
  await button(page, "Add and invite").click();

  await expect(heading(page, "Jonas Keller")).toBeVisible();
  await expect(page.locator(".facts")).toContainText(/Works inHamburg branch.*ManagerMarek Novak/);
  await expect(row(page, "approver")).toContainText(/Hamburg branch.*5,000 EUR.*Granted by Robin Adler/);
  await inspect(page, "person");

  const jonas = idInAddress(page);
  const token = new URL(await server.mailedLink(email, "accept-invitation")).searchParams.get("token");
  await tenant.api("POST", "/auth/invitations/accept", { token, password: PASSWORD });
  expect(await mayApprove(tenant, jonas, "HAM", 5000)).toBe(true);
  expect(await mayApprove(tenant, jonas, "HAM", 5001)).toBe(false);
  expect(await mayApprove(tenant, jonas, "MUC", 1)).toBe(false);
});

test("“the same access as” leaves out cover, emergencies and exceptions", async ({ page, tenant }) => {
  const expires_at = `${inDays(9)}T12:00:00Z`;
  const bea = await employ(
    tenant,
    { name: "Bea Hoffmann" },
    { role: "buyer", unit: "HAM", limit: euros(2500) },
    {
      role: "storekeeper",
      unit: "HAM",
      expires_at,
      exception: { rule: "Order and receipt", reason: "Short of staff" },
    },
  );
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM" });
  await tenant.configure({ governance: { delegation_max_seconds: 30 * 86_400 } });
  await tenant.api("POST", "/access/delegations", { to_user_id: bea.id, expires_at }, await tenant.tokenOf(ann.email));
  await tenant.api("PUT", "/admin/request-policies/controller", {
    steps: [{ approver: "user", user_id: ann.id }],
    emergency: { eligible_role: "buyer", max_seconds: 3600 },
  });
  const emergency = { role: "controller", unit: "HAM", reason: "Month end", emergency: true };
  await tenant.api("POST", "/access/requests", emergency, await tenant.tokenOf(bea.email));

  await tenant.signInAsNewAdmin("/admin/users/new");
  await fill(page, { Name: "Jonas Keller", Email: "jonas@example.com" });
  await pick(page, "The same access as", "Bea Hoffmann");
  for (const leftOut of [
    "storekeeper, which is an exception",
    "approver, which is cover",
    "controller, which is emerg",
  ]) {
    await expect(card(page, "Access")).toContainText(`Left out: ${leftOut}`);
  }
  await pick(page, "Works in", "Munich branch");
  await expect(line(page, 1)).toContainText("This is for Hamburg branch, but they work in Munich branch.");
  await inspect(page, "joiner-same-access");
  await button(page, "Add and invite").click();
  await expect(heading(page, "Jonas Keller")).toBeVisible();
  expect(await grantsOf(tenant, idInAddress(page))).toMatchObject([{ role: "buyer", unit: "HAM", limit: euros(2500) }]);
});

test("a joiner's refused grant is named, and can be mended without typing anything again", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/admin/users/new");
  await fill(page, { Name: "Jonas Keller", Email: "jonas@example.com" });
  await pick(page, "Works in", "Hamburg branch");
  for (const [index, role] of ["buyer", "storekeeper", "approver"].entries()) {
    await button(page, "Add a role").click();
    await pick(line(page, index + 1), "Role", role);
  }
  await expect(field(line(page, 2), "Limit"), "a storekeeper handles no money").toBeHidden();
  await fill(line(page, 2), { "Last day": inDays(30) });
  await button(page, "Add and invite").click();

  await expect(page.getByRole("alert")).toContainText(/1 grant could not be made.*storekeeper: .*Order and receipt/);
  await expect(page.getByText("They were granted buyer and approver.")).toBeVisible();
  await expect(field(page, "Last day")).toHaveValue(inDays(30));
  await inspect(page, "joiner-refused");

  await pick(page, "Unit", "Munich branch");
  await button(page, "Try again").click();
  await expect(row(page, "storekeeper")).toContainText("Munich branch");
  expect(await grantsOf(tenant, idInAddress(page))).toHaveLength(3);
});

test("someone moves to another branch on the 1st, with no gap and no overlap", async ({ page, tenant }) => {
  await tenant.addUser({ name: "Mia Huber" });
  const ann = await employ(
    tenant,
    { name: "Ann Lee", unit: "HAM" },
    { role: "approver", unit: "HAM", limit: euros(10_000) },
    { role: "storekeeper", unit: "HAM" },
    { permission: "invoices.approve", unit: "DE", limit: euros(100) },
  );
  await tenant.signInAsNewAdmin(`/admin/users/${ann.id}`);
  const first = await firstOfNextMonth(page);
  await link(page, "Move").click();
  await pick(page, "Works in", "Munich branch");
  await pick(page, "Manager", "Mia Huber");
  await fill(page, { "First day there": first.day, Reason: "Joins the Munich team" });
  await expect(field(page, "approver in Hamburg branch")).toHaveValue("move");
  await expect(field(page, "invoices.approve in Germany")).toHaveValue("keep");
  await field(page, "storekeeper in Hamburg branch").selectOption("End");
  await button(page, "Review").click();
  const preview = card(page, "What will change");
  await expect(preview).toContainText(
    `gains, in Munich branch: Approve invoices Up to 10,000 EUR, from ${first.words}`,
  );
  await expect(preview).toContainText(`loses, in Hamburg branch: Receive goods From ${first.words}`);
  await inspect(page, "mover");
  await button(page, "Save the move").click();

  await expect(page.locator(".facts")).toContainText(/Munich branch.*Mia Huber/);
  await expect(row(page, "Munich branch")).toContainText(`From ${first.words}`);
  await inspect(page, "person-moving");
  const grants = await grantsOf(tenant, ann.id);
  const held = (role: string | null, unit: string) => grants.find((one) => one.role === role && one.unit === unit);
  expect(Date.parse(held("approver", "HAM").expires_at)).toBe(first.time);
  expect(Date.parse(held("approver", "MUC").starts_at)).toBe(first.time);
  expect(Date.parse(held("storekeeper", "HAM").expires_at)).toBe(first.time);
  expect(held(null, "DE").expires_at).toBeNull();
  expect(await mayApprove(tenant, ann.id, "HAM", 8000)).toBe(true);
  expect(await mayApprove(tenant, ann.id, "MUC", 8000)).toBe(false);
});

test("a move names the deputy whose cover it ends, and says nothing twice", async ({ page, tenant }) => {
  const ines = await tenant.addUser({ name: "Ines Berg" });
  const terms = { unit: "HAM", limit: euros(10_000) };
  const grants = ["approver", "controller", "buyer"].map((role) => ({ role, ...terms }));
  const ann = await employ(tenant, { name: "Ann Lee", unit: "HAM" }, ...grants);
  await tenant.configure({ governance: { delegation_max_seconds: 30 * 86_400 } });
  const cover = { to_user_id: ines.id, expires_at: `${inDays(9)}T12:00:00Z` };
  await tenant.api("POST", "/access/delegations", cover, await tenant.tokenOf(ann.email));

  await tenant.signInAsNewAdmin(`/admin/users/${ann.id}/move`);
  await pick(page, "Works in", "Munich branch");
  await button(page, "Review").click();
  const preview = card(page, "What will change");
  const linesOf = (hasText: string) => preview.locator(".shift", { hasText }).getByRole("listitem");
  await expect(preview).toContainText("Ines Berg's cover for Ann Lee ends");
  await expect(linesOf("Ann Lee gains")).toHaveText([/^Approve invoices · Place orders +Up to/]);
  await expect(linesOf("Ann Lee loses")).toHaveText([/Place orders +Up to 10,000 EUR$/]);
  await expect(linesOf("Ines Berg loses")).toHaveText([/Place orders +Up to 10,000 EUR.*until/]);
  await inspect(page, "mover-with-cover");
});

test("a move that a duty rule blocks for one grant names it, and saves the rest", async ({ page, tenant }) => {
  const bea = await employ(
    tenant,
    { name: "Bea Hoffmann", unit: "HAM" },
    { role: "buyer", unit: "HAM" },
    { role: "approver", unit: "HAM" },
    { role: "storekeeper", unit: "MUC" },
  );
  await tenant.signInAsNewAdmin(`/admin/users/${bea.id}/move`);
  await pick(page, "Works in", "Munich branch");
  await button(page, "Review").click();
  await expect(page.getByRole("alert")).toContainText("Blocked by the rule “Order and receipt”");
  await button(page, "Save the move").click();
  await expect(page.getByRole("alert")).toContainText(/stay as they were.*buyer in Hamburg branch: /);
  await inspect(page, "mover-refused");

  await field(page, "storekeeper in Munich branch").selectOption("End");
  await button(page, "Review").click();
  await expect(button(page, "Save the move")).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await button(page, "Save the move").click();
  await expect(heading(page, "Bea Hoffmann")).toBeVisible();
  const grants = await grantsOf(tenant, bea.id);
  expect(grants.map(({ role, unit }) => `${role} ${unit}`).sort()).toEqual(["approver MUC", "buyer MUC"]);
});

test("a leaver's last day shows what is lost and what must be handed over", async ({ page, tenant }) => {
  const marek = await employ(tenant, { name: "Marek Novak" }, { role: "controller", unit: "DE", limit: euros(50_000) });
  const ann = await tenant.addUser({ name: "Ann Lee", manager_id: marek.id });
  await tenant.api("PUT", "/admin/request-policies/buyer", { steps: [{ approver: "manager" }] });
  await tenant.api("POST", "/access/requests", { role: "buyer", reason: "New job" }, await tenant.tokenOf(ann.email));

  await tenant.signInAsNewAdmin(`/admin/users/${marek.id}`);
  await link(page, "Set last day").click();
  await fill(page, { "Last day": inDays(14) });
  await button(page, "Review").click();
  const preview = card(page, "What will change");
  await expect(preview).toContainText("Marek Novak loses, in Germany: Approve invoices Up to 50,000 EUR");
  await expect(preview).toContainText(/Nobody else can do this.*Approve invoices, in Germany/);
  await expect(preview).toContainText("The request of Ann Lee for buyer");
  await expect(preview).toContainText("They manage 1 person");
  await inspect(page, "leaver");
  expect(await tenant.api("GET", `/admin/users/${marek.id}`)).toMatchObject({ leaves_at: null });
  await button(page, "Set last day").click();
  await expect(page.locator(".facts")).toContainText("Last day");
  expect(await mayApprove(tenant, marek.id, "HAM", 1)).toBe(true);

  await tenant.open("/admin/users?status=leaving");
  await expect(page.locator("tbody tr")).toHaveText([/Marek Novak.*Last day/]);
  await link(page, "Marek Novak").click();
  await link(page, "Change last day").click();
  await expect(field(page, "Last day")).toHaveValue(inDays(14));
  await field(page, "They leave right now").check();
  await button(page, "Review").click();
  await button(page, "End their access now").click();
  await expect(row(page, "controller")).toContainText(/Not in effect.*They have left/);
  await inspect(page, "person-left");
  expect(await mayApprove(tenant, marek.id, "HAM", 1)).toBe(false);

  await button(page, "Remove last day").click();
  await confirm(page, "Remove last day");
  expect(await mayApprove(tenant, marek.id, "HAM", 1)).toBe(true);
});

test("suspending and deleting are previewed, and the grants then read as not in effect", async ({ page, tenant }) => {
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "approver", unit: "HAM" });
  await tenant.signInAsNewAdmin(`/admin/users/${ann.id}`);
  for (const [action, undo, why] of [
    ["Suspend", "Resume", "The account is suspended"],
    ["Delete", "Restore", "The account is deleted"],
  ]) {
    await button(page, action).click();
    await expect(card(page, "What will change")).toContainText(/Nobody else can do this.*Ann Lee loses, in Hamburg/);
    await inspect(page, `preview-${action.toLowerCase()}`);
    await confirm(page, action);
    await expect(row(page, "approver")).toContainText(`Not in effect${why}`);
    await button(page, undo).click();
    await confirm(page, undo);
    await expect(row(page, "approver")).toContainText("Active");
  }
});
