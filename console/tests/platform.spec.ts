import { button, card, confirm, dialog, fill, heading, link, pick, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { staffOffice } from "./support/office";
import { SUPER_ADMIN } from "./support/server";

test("a super-admin founds a tenant, enters it under a banner, suspends and deletes it", async ({ page, platform }) => {
  await platform.signIn(SUPER_ADMIN, "/platform/tenants");
  await inspect(page, "tenants");
  await button(page, "New tenant").click();
  await fill(page, {
    Name: "Lindqvist Timber",
    "Short name": "lindqvist",
    "Admin's name": "Eva Lindqvist",
    "Admin's email": "eva@example.com",
  });
  await inspect(page, "new-tenant");
  await confirm(page, "Create tenant");

  await link(page, "Enter Lindqvist Timber").click();
  await expect(page.getByRole("note")).toContainText("You are inside Lindqvist Timber as a super-admin");
  await link(page, "Users").click();
  await expect(row(page, "Eva Lindqvist")).toContainText("Invited");
  await inspect(page, "inside-tenant");
  await link(page, "Back to the platform").click();

  await button(page, "Suspend Lindqvist Timber").click();
  await confirm(page, "Suspend");
  await expect(row(page, "Lindqvist Timber")).toContainText("Suspended");
  await button(page, "Delete Lindqvist Timber").click();
  await fill(page, { "Type lindqvist to confirm": "lindqvist" });
  await confirm(page, "Delete");
  await expect(link(page, "Enter Lindqvist Timber")).toBeHidden();
});

test("a tenant's page shows its size, its admins and its activity", async ({ page, platform, tenant }) => {
  const { jonas } = await staffOffice(tenant);
  const admin = await tenant.addUser({ name: "Robin Adler", roles: ["tenant-admin"] });
  await tenant.tokenOf(jonas.email);
  await tenant.tryPassword(jonas.email, "wrong");

  await platform.signIn(SUPER_ADMIN, `/platform/tenants?q=${tenant.slug}`);
  await link(page, "Nordwind Logistik").click();
  await expect(card(page, "Size")).toContainText(/People4Invited0.*Units1Duty rules1/);
  await expect(card(page, "Admins")).toHaveText(`AdminsRobin Adler${admin.email}`);
  await expect(card(page, "Sign-ins")).toContainText("1Successful1Failed");
  await inspect(page, "tenant");
  await link(page, "Enter Nordwind Logistik").click();
  await expect(page.getByRole("note")).toContainText("You are inside Nordwind Logistik");
  await tenant.open("/account/requests");
  await expect(page.getByText("You may not open this page")).toBeVisible();
});

test("the catalogue and shared roles reach every tenant", async ({ page, platform, tenant }) => {
  await platform.signIn(SUPER_ADMIN, "/platform/catalogue");
  await button(page, "New permission").click();
  await fill(dialog(page), { Name: "reports.run", Description: "Run reports" });
  await confirm(page, "Create permission");
  await expect(row(page, "Run reports")).toBeVisible();
  await inspect(page, "catalogue");

  await link(page, "Shared roles").click();
  await expect(heading(page, "Shared roles")).toBeVisible();
  await button(page, "New role").click();
  await fill(dialog(page), { Name: "analyst" });
  await pick(dialog(page), "Permissions", "reports.run");
  await inspect(page, "new-role");
  await confirm(page, "Create role");
  await expect(button(page, "analyst, reports.run: Held")).toBeVisible();
  expect(await tenant.api("GET", "/admin/roles/analyst")).toMatchObject({
    origin: "shared",
    permissions: ["reports.run"],
  });
});
