import { text } from "node:stream/consumers";
import { button, card, field, link, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

/** As Excel saves it in western Europe: semicolons, and not UTF-8. */
async function preview(page, ...lines: string[]) {
  const buffer = Buffer.from(["Email;Name;Roles;Desk", ...lines].join("\r\n"), "latin1");
  await field(page, "File").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer });
  await button(page, "Preview").click();
}

test("a staff list is mended, previewed, imported and exported", async ({ page, server, tenant }) => {
  await tenant.signInAsNewAdmin("/admin/users");
  await link(page, "Import").click();
  const jurgen = "jurgen@example.com;Jürgen Müller;manager;12";
  await preview(page, jurgen, "zoe at example.com;Zoé Lefèvre;user;14");
  await expect(row(card(page, "These rows need mending"), "Row 3")).toContainText("email");
  await inspect(page, "import-faults");

  await field(page, "Invite those who have no password").check();
  await preview(page, jurgen, "zoe@example.com;Zoé Lefèvre;user;14");
  await expect(row(page, "Jürgen Müller")).toContainText(/New.*manager/);
  await expect(page.getByText("These columns are ignored: Desk")).toBeVisible();
  await inspect(page, "import-preview");
  expect(await tenant.api("GET", "/admin/users")).toHaveLength(1);

  await button(page, "Import 2 users").click();
  await expect(row(page, "Zoé Lefèvre")).toContainText("Invited");
  await server.mailedLink("zoe@example.com", "accept-invitation");

  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Export").click()]);
  expect(await text(await download.createReadStream())).toMatch(/jurgen@example\.com.*Jürgen Müller.*manager/);
});

test("the preview warns of a role for an address that was never verified", async ({ page, tenant }) => {
  await tenant.configure({ require_verified_email: false });
  const { email } = await tenant.addUser();
  await tenant.api("PATCH", "/auth/me", { email: "cfo@example.com" }, await tenant.tokenOf(email));
  await tenant.signInAsNewAdmin("/admin/users");
  await link(page, "Import").click();

  await preview(page, "cfo@example.com;Chief Financial Officer;manager;1");

  await expect(row(card(page, "Check these first"), "Row 2")).toContainText("never verified this address");
  await inspect(page, "import-warning");
});
