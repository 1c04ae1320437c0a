import { field, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { euros, staffOffice } from "./support/office";
import { SUPER_ADMIN } from "./support/server";

test("a grant's sentence says unit, limit and dates, and “no limit” only of money", async ({ page, tenant }) => {
  const { mara, jonas, lea, grant } = await staffOffice(tenant);
  const dates = { starts_at: "2040-03-01T12:00:00Z", expires_at: "2040-06-30T12:00:00Z" };
  const small = await grant(lea, "approver", { limit: euros(5000), ...dates });
  await tenant.api("PATCH", `/admin/grants/${small.id}`, { limit: euros(5_000_000) });
  const unlimited = await grant(mara, "treasurer");
  await tenant.api("DELETE", `/admin/grants/${unlimited.id}`, { reason: "Given by mistake, e.g. a typo" });
  await tenant.api("PATCH", `/admin/users/${jonas.id}`, { manager_id: lea.id, leaves_at: dates.expires_at });

  await tenant.signInAsNewAdmin("/admin/audit");
  for (const ending of [
    "gave Jonas Keller the role accountant in Hamburg branch",
    "gave Lea Brandt the role approver in Hamburg branch, up to 5,000 EUR, from 1 Mar 2040, until 30 Jun 2040",
    "It now applies in Hamburg branch, up to 5,000,000 EUR, from 1 Mar 2040, until 30 Jun 2040",
    "ended the earlier terms of the role approver of Lea Brandt. It applied in Hamburg branch, up to 5,000 EUR, .*",
    "gave Mara Lindner the role treasurer in Hamburg branch, with no limit",
    "from Mara Lindner, held in Hamburg branch, with no limit. Reason: Given by mistake, e.g. a typo",
    "changed the position of Jonas Keller: now managed by Lea Brandt",
    "set the last day of Jonas Keller to 30 Jun 2040",
  ]) {
    await expect(page.locator("summary", { hasText: new RegExp(`${ending}$`) })).toBeVisible();
  }
  await inspect(page, "audit-grants");
});

test("the log is searched for what a person did and what was done to them", async ({ page, platform, tenant }) => {
  const kim = await tenant.addUser({ name: "Kim Satō", roles: ["tenant-admin"] });
  await tenant.addUser({ name: "Sam Weber" });
  await tenant.api("POST", "/admin/roles", { name: "planner" }, await tenant.tokenOf(kim.email));
  await tenant.api("POST", "/admin/roles", { name: "support" }, await platform.tokenOf(SUPER_ADMIN));
  await tenant.tryPassword("stranger@example.com", "wrong");

  for (const search of ["kim sato", kim.email]) {
    await tenant.signIn(kim.email, "/admin/audit");
    await expect(row(page, "added Sam Weber")).toBeVisible();
    await field(page, "Name, email or IP address").fill(search);
    await expect(row(page, "added Sam Weber")).toBeHidden();
    await expect(row(page, "Kim Satō created the role planner")).toBeVisible();
    await expect(row(page, "added Kim Satō")).toBeVisible();
  }
  await field(page, "Name, email or IP address").fill("stranger@example.com");
  await expect(page.locator("summary")).toHaveText([/A sign-in as stranger@example.com failed/]);

  await field(page, "Name, email or IP address").clear();
  await field(page, "Done by").selectOption("By the vendor's staff");
  await expect(row(page, "created the role support")).toBeVisible();
  await expect(page.locator("summary").filter({ hasNotText: "Vendor's staff" })).toHaveCount(0);
});
