import { execFileSync } from "node:child_process";
import type { Page } from "@playwright/test";
import { button, card, confirm, dialog, field, fill, inDays, link, pick } from "./support/actions";
import { download, exportedRows } from "./support/download";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { BINARY } from "./support/server";
import { employ, euros, mayApprove, setUpTrading } from "./support/trading";

const holder = (page: Page, name: string) => page.getByRole("article", { name });

test("the quarter's review, and the auditor's question about it", async ({ page, tenant }, testInfo) => {
  await setUpTrading(tenant);
  await tenant.api("POST", "/admin/roles", {
    name: "auditor",
    permissions: ["iam.access.review", "iam.users.read", "iam.roles.read", "iam.units.read"],
  });
  const ines = await tenant.addUser({ name: "Ines Berg", roles: ["auditor"] });
  const marek = await employ(tenant, { name: "Marek Novak" }, { role: "controller", unit: "DE" });
  const ann = await tenant.addUser({ name: "Ann Lee", manager_id: marek.id });
  const old = { role: "approver", unit: "HAM", limit: euros(2000) };
  const tom = await employ(tenant, { name: "Tom Brandt", manager_id: marek.id }, old);
  await employ(tenant, { name: "Priya Nair" }, { role: "approver", unit: "MUC" });
  await tenant.api("PUT", "/admin/request-policies/approver", { steps: [{ approver: "manager" }] });
  const wish = { role: "approver", unit: "HAM", limit: euros(10_000), reason: "Takes over from Tom" };
  const request = await tenant.api("POST", "/access/requests", wish, await tenant.tokenOf(ann.email));
  await tenant.api("POST", `/access/requests/${request.id}/approve`, {}, await tenant.tokenOf(marek.email));

  await test.step("an admin opens the review", async () => {
    await tenant.signInAsNewAdmin("/admin/reviews");
    await button(page, "New review").click();
    await fill(dialog(page), { Name: "Quarterly review", "Last day": inDays(14) });
    await pick(dialog(page), "Fallback reviewer", "Robin Adler");
    await confirm(page, "Open review");
  });

  await test.step("the manager keeps one grant and revokes another", async () => {
    await tenant.signIn(marek.email, "/account/reviews");
    await button(page, "Keep Ann Lee: approver").click();
    await button(page, "Revoke Tom Brandt: approver").click();
    await fill(dialog(page), { Comment: "Handed over to Ann" });
    await confirm(page, "Revoke");
    expect(await mayApprove(tenant, tom.id, "HAM", 1)).toBe(false);
    expect(await mayApprove(tenant, ann.id, "HAM", 1)).toBe(true);
  });

  await test.step("the auditor asks who could approve in Hamburg, and who signed that off", async () => {
    await tenant.signIn(ines.email);
    await link(page.getByRole("navigation", { name: "Main" }), "Access history").click();
    await field(page, "Period").selectOption("This quarter");
    await pick(page, "Permission", "invoices.approve");
    await pick(page, "Unit", "Hamburg branch");
    await page.reload();
    await expect(field(page, "Unit")).toHaveValue("Hamburg branch");
    await expect(card(page, "Who held it, and why")).toContainText(
      "3 people could “Approve invoices” in Hamburg branch",
    );
    await expect(holder(page, "Ann Lee")).toContainText(/10,000 EUR.*Asked for by Ann Lee.*Approved by Marek Novak/);
    await expect(holder(page, "Tom Brandt")).toContainText(/without a request.*Ended by Marek Novak/);
    await expect(holder(page, "Marek Novak")).toContainText(/As controller, which inherits approver.*No limit/);
    await inspect(page, "report");
    expect(await exportedRows(page, "Export CSV")).toHaveLength(3);
  });

  await test.step("the evidence verifies", async () => {
    const path = testInfo.outputPath("evidence.zip");
    await button(page, "Download evidence").click();
    await inspect(page, "evidence");
    await (await download(page, "Download")).saveAs(path);
    expect(execFileSync(BINARY, ["audit", "verify", path], { encoding: "utf8" })).toContain("Verified");
  });
});

test("the demo's past shows a review, a leaver, cover, a request and an emergency", async ({ page, acme }) => {
  await acme.signIn("ines@acme.example", "/admin/reports");
  await expect(holder(page, "Ann Lee")).toContainText("5,000 EUR");
  await inspect(page, "report-last-quarter");

  await field(page, "Period").selectOption("Own dates");
  await fill(page, { From: inDays(-100) });
  await expect(holder(page, "Tomás Rivera")).toContainText(/Ended by Marek Novak.*Last quarter's review/);
  await expect(holder(page, "Jonas Weber")).toContainText("They have left.");
  await expect(holder(page, "Jonas Weber")).toContainText("Approved by Marek Novak");
  await expect(holder(page, "Ann Lee")).toContainText("Cover for Marek Novak");
  await expect(holder(page, "Priya Nair")).toContainText("Approved by Marek Novak");
  await expect(holder(page, "Priya Nair")).toContainText("Taken in an emergency. It still waits for a sign-off.");
  await inspect(page, "report-own-dates");

  await pick(page, "Person", "Ann Lee");
  await page.reload();
  await expect(field(page, "Person")).toHaveValue("Ann Lee");
  await expect(page.getByRole("article")).toHaveText([/Ann Lee/]);
});

test("a report follows a renamed role, and finds someone who was deleted", async ({ page, tenant }) => {
  await setUpTrading(tenant);
  const ann = await employ(tenant, { name: "Ann Lee" }, { role: "buyer" });
  await tenant.api("DELETE", `/admin/users/${ann.id}`);
  await tenant.api("PATCH", "/admin/roles/buyer", { name: "purchaser" });
  await tenant.signInAsNewAdmin("/admin/reports?period=day");
  await pick(page, "Role", "purchaser");
  await pick(page, "Person", "Ann Lee");
  await expect(page.getByRole("article")).toHaveText([/Ann Lee.*As buyer/]);
});

test("a period that cannot be answered is explained", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin(`/admin/reports?period=day&day=${inDays(3)}`);
  await expect(page.getByText("This period has not begun yet")).toBeVisible();
  await tenant.open(`/admin/reports?period=dates&from=${inDays(-3)}&to=${inDays(-9)}`);
  await expect(page.getByText("The last day is before the first")).toBeVisible();

  // Only an upgraded database has a history that starts late, so that refusal is staged.
  const history_starts_at = new Date().toISOString();
  await page.route(
    (url) => url.pathname.endsWith("/reports/access") && url.searchParams.get("from") < history_starts_at,
    (route) =>
      route.fulfill({ status: 422, json: { error: "ValidationFailed", message: "Too early", history_starts_at } }),
  );
  await tenant.open("/admin/reports");
  await expect(page.getByText("The records begin on")).toBeVisible();
  await expect(button(page, "Download evidence")).toBeDisabled();
  await inspect(page, "report-before-history");
  await button(page, "Start where the records begin").click();
  await expect(holder(page, "Robin Adler")).toContainText("As tenant-admin");
});
