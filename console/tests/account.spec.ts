import { button, card, confirm, dialog, field, fill, heading, link, logIn, row, shown, totp } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect, SIZES } from "./support/inspect";
import { euros, staffOffice } from "./support/office";
import { PASSWORD } from "./support/server";

test("a second factor is set up, and then asked for", async ({ page, tenant }) => {
  const { email } = await tenant.addUser();
  await tenant.signIn(email, "/account/security");
  await inspect(page, "account-security");
  await button(page, "Set up").click();
  await button(page, "Continue").click();
  const secret = await shown(page, "Or enter this key");
  await expect(page.getByAltText("QR code")).not.toHaveJSProperty("naturalWidth", 0);
  await page.setViewportSize(SIZES.narrow);
  const appLink = link(page, "Open in my authenticator app");
  await expect(appLink).toHaveAttribute("href", new RegExp(`^otpauth://totp/.*secret=${secret}`));
  await inspect(page, "mfa-setup");
  await fill(page, { Code: totp(secret) });
  await button(page, "Turn on").click();
  expect((await shown(page, "Recovery codes")).split("\n")).toHaveLength(10);
  await confirm(page, "Done");
  await expect(button(page, "Turn off")).toBeVisible();

  await button(page, "Sign out").click();
  await logIn(page, email);
  await expect(field(page, "Code")).toHaveAttribute("inputmode", "numeric");
  await fill(page, { Code: "12345" });
  await button(page, "Verify").click();
  await expect(page.getByRole("alert")).toBeVisible();
  await inspect(page, "mfa-code");
  await fill(page, { Code: totp(secret, 1) });
  await button(page, "Verify").click();
  await expect(heading(page, "Dashboard")).toBeVisible();
});

test("a required second factor is set up at sign-in, and a recovery code stands in for it", async ({
  page,
  tenant,
}) => {
  await tenant.configure({ mfa: { required: "all" } });
  const { email } = await tenant.addUser();
  await tenant.open("/login");
  await logIn(page, email);
  await fill(page, { Code: totp(await shown(page, "Or enter this key")) });
  await button(page, "Turn on").click();
  const [recoveryCode] = (await shown(page, "Recovery codes")).split("\n");
  await inspect(page, "recovery-codes");
  await button(page, "Continue").click();
  await button(page, "Sign out").click();
  await logIn(page, email);
  await button(page, "Use a recovery code").click();
  await expect(field(page, "Recovery code")).not.toHaveAttribute("inputmode");
  await fill(page, { "Recovery code": recoveryCode });
  await inspect(page, "mfa-recovery-code");
  await button(page, "Verify").click();
  await expect(heading(page, "Dashboard")).toBeVisible();
});

test("the profile and password are changed, with refusals at their fields", async ({ page, tenant }) => {
  await tenant.addUser({ username: "taken" });
  const { email } = await tenant.addUser();
  await tenant.signIn(email, "/account");
  await fill(page, { Name: "Sam Brandt", Username: "taken" });
  await button(page, "Save").click();
  await expect(field(page, "Username")).toHaveAttribute("aria-invalid", "true");
  await expect(field(page, "Name")).toHaveValue("Sam Brandt");
  await inspect(page, "account-profile");
  await fill(page, { Username: "brandt" });
  await button(page, "Save").click();
  await expect(page.getByRole("banner")).toContainText("Sam Brandt");

  await link(page, "Security").click();
  await button(page, "Change password").click();
  await fill(page, { "Current password": PASSWORD, "New password": `new-${PASSWORD}` });
  await confirm(page, "Change password");
  expect(await tenant.tryPassword(email, `new-${PASSWORD}`)).toBe(200);
});

test("a personal token is shown once, works, and is revoked", async ({ page, tenant }) => {
  await tenant.signIn((await tenant.addUser()).email, "/account/tokens");
  await button(page, "New token").click();
  await fill(dialog(page), { Name: "Month-end report" });
  await button(page, "Create token").click();
  const headers = { Authorization: `Bearer ${await shown(page, "Your token")}` };
  const status = async () => (await fetch(`${tenant.url}/api/v1/auth/me`, { headers })).status;
  expect(await status()).toBe(200);
  await confirm(page, "Done");
  await expect(row(page, "Month-end report")).toBeVisible();
  await inspect(page, "account-tokens");
  await button(page, "Revoke Month-end report").click();
  await confirm(page, "Revoke");
  expect(await status()).toBe(401);
});

test("devices and sign-ins are listed, and a device is signed out", async ({ page, tenant }) => {
  const { email } = await tenant.addUser();
  await tenant.tryPassword(email, "wrong");
  await tenant.tryPassword(email, PASSWORD);
  await tenant.signIn(email, "/account/history");
  await expect(row(page, "Failed: wrong password")).toBeVisible();
  await inspect(page, "account-history");
  await link(page, "Devices").click();
  await expect(row(page, "This device")).toContainText("Password");
  await inspect(page, "account-devices");
  await button(page, "Sign out node").click();
  await confirm(page, "Sign out");
  await expect(row(page, "node")).toBeHidden();
});

test("a plain user sees what they may do, and no administration", async ({ page, acme }) => {
  await acme.signIn("ann@acme.example");
  await expect(row(page, "Approve supplier invoices")).toContainText("up to 10,000 EUR");
  await expect(page.getByRole("navigation", { name: "Main" }).getByRole("link")).toHaveText([
    "Dashboard",
    "Requests",
    "Holiday cover",
  ]);
  await inspect(page, "dashboard-user");
  await acme.open("/admin/users");
  await expect(page.getByText("You may not open this page")).toBeVisible();
});

test("an employee's own access names units, and shows what is coming", async ({ page, tenant }) => {
  const { jonas, grant, offer } = await staffOffice(tenant);
  await grant(jonas, "treasurer", { limit: euros(3000), starts_at: "2040-03-01T12:00:00Z" });
  await tenant.signIn(jonas.email, "/account/access");
  await expect(row(page, "Enter supplier invoices")).toContainText("In Hamburg branch");
  await expect(card(page, "My access")).toContainText(
    /treasurer.*In Hamburg branch, up to 3,000 EUR.*Starts 1 Mar 2040/,
  );
  await expect(card(page, "My access")).toContainText("ask your manager or administrator");

  await offer("approver");
  await page.reload();
  await expect(button(page, "Ask for access")).toBeVisible();
  await inspect(page, "my-access");
});
