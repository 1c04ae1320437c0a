import { text } from "node:stream/consumers";
import { button, card, field, fill, link, pick, row } from "./support/actions";
import { DEMO_ADMIN, expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { SUPER_ADMIN } from "./support/server";
import { unique } from "./support/tenant";

test("“Can this person…?” and “Who can…?” are answered in words", async ({ page, acme }) => {
  await acme.signIn(DEMO_ADMIN, "/admin/questions");
  const answer = card(page, "Answer");
  async function askAbout(amount: string) {
    await pick(page, "Permission", "invoices.approve");
    await pick(page, "Unit", "Hamburg warehouse");
    await fill(page, { Amount: amount, Currency: "EUR" });
    await button(page, "Ask").click();
  }
  await pick(page, "Person", "Ann Lee");
  await askAbout("8000");
  await expect(answer).toContainText("Yes, Ann Lee may “Approve supplier invoices” in Hamburg warehouse for 8,000 EUR");
  await fill(page, { Amount: "10000.01" });
  await button(page, "Ask").click();
  await expect(answer).toContainText(/No, Ann Lee may not.*above their limit/);
  await inspect(page, "can-they");

  await link(page, "Who can…?").click();
  await askAbout("20000");
  await expect(answer).toContainText(/1 person may.*Marek Novak.*As controller/);
  await inspect(page, "who-can");
});

test("the audit log reads as sentences, and is filtered and exported", async ({ page, tenant }) => {
  await tenant.tryPassword("stranger@example.com", "wrong");
  await tenant.signInAsNewAdmin("/admin/audit");
  await expect(row(page, "gave Robin Adler the role tenant-admin")).toBeVisible();
  await page.getByText("Robin Adler signed in").click();
  await inspect(page, "audit");
  await field(page, "Kind of event").selectOption("Failed sign-ins");
  await expect(page.locator("summary")).toHaveText(["A sign-in as stranger@example.com failed: unknown user"]);

  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Export CSV").click()]);
  const lines = (await text(await download.createReadStream())).trim().split("\n");
  expect(lines.slice(1)).toEqual([expect.stringContaining("stranger@example.com")]);
});

test("an auditor reads the grants, rules and violations", async ({ page, acme }) => {
  await acme.signIn("ines@acme.example");
  const screens = [
    ["dashboard", "/dashboard", "Invoice entry and its approval"],
    ["grants", "/admin/grants?view=expiring", "Munich branch"],
    ["permissions", "/admin/permissions", "Release payments"],
    ["duty-rules", "/admin/duties", "Order and receipt"],
    ["violations", "/admin/duties/violations", "Priya Nair"],
    ["exceptions", "/admin/duties/exceptions", "Covers for a colleague on leave"],
  ];
  for (const [name, path, content] of screens) {
    await acme.open(path);
    await expect(page.getByRole("main")).toContainText(content);
    await expect(page.getByRole("button", { name: /^(New|Edit|Delete|Grant|End) / })).toHaveCount(0);
    await inspect(page, name);
  }
});

test("the log marks what the vendor's staff did, and names what they share", async ({ page, platform, tenant }) => {
  const vendor = await platform.tokenOf(SUPER_ADMIN);
  const [permission, role, renamed] = [`${unique("budgets")}.read`, unique("planner"), unique("forecaster")];
  const sharedPermission = await platform.api("POST", "/platform/permissions", { name: permission });
  const sharedRole = await platform.api("POST", "/platform/roles", { name: role });
  const sam = await tenant.addUser({ roles: [role] });
  await platform.api("PATCH", `/platform/roles/${sharedRole.id}`, { permissions: [permission] }, vendor);
  await platform.api("PATCH", `/platform/roles/${sharedRole.id}`, { name: renamed }, vendor);
  await platform.api("PATCH", `/platform/permissions/${sharedPermission.id}`, { monetary: true }, vendor);
  await tenant.api("POST", "/admin/roles", { name: "local" }, vendor);
  await tenant.api("POST", `/admin/users/${sam.id}/suspend`, {}, vendor);

  await tenant.signInAsNewAdmin("/admin/audit");
  const byVendor = [
    `gave ${permission} to the shared role ${role}`,
    `renamed the shared role ${role} to ${renamed}`,
    `changed the shared permission ${permission}`,
    "created the role local",
    "suspended Sam Weber",
  ];
  for (const sentence of byVendor) await expect(row(page, sentence).locator("summary")).toContainText("Vendor's staff");
  await expect(row(page, "Robin Adler signed in")).not.toContainText(/vendor/i);

  await page.getByText("suspended Sam Weber").click();
  const details = row(page, "suspended Sam Weber").locator("dl");
  await expect(details).toContainText(`(${SUPER_ADMIN}), of the vendor's staff`);
  await inspect(page, "audit-vendor");
});

test("repeated refusals and a deleted key read as sentences", async ({ page, tenant }) => {
  // These take a minute and 90 days to happen, so the log is staged.
  const actor = { type: "user", id: "sam", name: "Sam Weber", email: "sam@example.com" };
  const refusal = { request: "GET /api/v1/admin/users", message: "This is not allowed" };
  const events = [
    { type: "access.denied", actor, data: refusal },
    { type: "access.denied", actor, data: { ...refusal, count: 1 } },
    { type: "access.denied", actor, data: { ...refusal, count: 1200 } },
    { type: "key.deleted", actor: null, data: {} },
  ];
  const common = { at: new Date().toISOString(), subject: { type: "tenant", id: "ours" } };
  const data = events.map((event, seq) => ({ ...common, ...event, id: seq, seq }));
  await page.route("**/api/v1/admin/audit*", (route) => route.fulfill({ json: { data, meta: { next: null } } }));

  await tenant.signInAsNewAdmin("/admin/audit");
  await expect(page.locator("summary")).toHaveText([
    "Sam Weber was refused: This is not allowed",
    "Sam Weber was refused 1 more time: This is not allowed",
    "Sam Weber was refused 1,200 more times: This is not allowed",
    "A signing key that was replaced long ago was deleted",
  ]);
});
