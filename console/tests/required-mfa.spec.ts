import { button, card, confirm, dialog, field, fill, heading, link, logIn, row, shown, totp } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

const SET_UP_FIRST = "Set up two-step sign-in to go on";
const SIGN_IN_FIRST = "Sign in with your code to go on";

async function enrolInDialog(page) {
  await button(dialog(page), "Continue").click();
  await fill(page, { Code: totp(await shown(page, "Or enter this key")) });
  await button(page, "Turn on").click();
  expect((await shown(page, "Recovery codes")).split("\n")).toHaveLength(10);
  await confirm(page, "Done");
}

test("an admin who turns the requirement on is warned, enrols, and goes on in the same session", async ({
  page,
  tenant,
}) => {
  await tenant.signInAsNewAdmin("/admin/settings/security");
  const cookieValues = async () => (await page.context().cookies()).map(({ value }) => value);
  const cookies = await cookieValues();
  const setting = card(page, "Two-step sign-in");
  await field(page, "Required of").selectOption("Administrators");
  await expect(setting).toContainText("You have not set up two-step sign-in");
  await inspect(page, "mfa-warning");
  await button(setting, "Save").click();
  await expect(heading(page, SET_UP_FIRST)).toBeVisible();
  await inspect(page, "mfa-set-up-first");

  await button(page, "Set up now").click();
  await enrolInDialog(page);
  await expect(field(page, "Required of")).toHaveValue("admins");
  await expect(setting).not.toContainText("This applies to you too");
  await link(page, "Users").click();
  await expect(link(page, "Robin Adler")).toBeVisible();
  expect(await cookieValues()).toEqual(cookies);

  await tenant.open("/account/devices");
  await expect(row(page, "This device")).toContainText("Password and code from phone");
  await inspect(page, "devices-methods");
});

test("until they enrol, every admin page leads on, and their own pages stay open", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/account");
  await tenant.configure({ mfa: { required: "admins" } });
  const sections = page.getByRole("navigation", { name: "Main" }).getByRole("link");
  await expect(sections.first()).toBeVisible();
  for (const section of await sections.all()) {
    await link(page, "Robin Adler My account").click();
    await expect(heading(page, "Profile")).toBeVisible();
    await section.click();
    await expect(heading(page, SET_UP_FIRST), await section.innerText()).toBeVisible();
  }

  await tenant.open("/account/access");
  await page.waitForLoadState("networkidle");
  await expect(row(page, "Unlock accounts")).toBeVisible();
});

test("a session that showed no code is led to a new sign-in, and back", async ({ page, tenant }) => {
  const { email } = await tenant.addUser({ roles: ["tenant-admin"] });
  await tenant.signIn(email, "/account");
  const secret = await tenant.enrol(await tenant.tokenOf(email));
  await tenant.open("/admin/settings/security");
  await field(page, "Required of").selectOption("Everyone");
  await expect(page.getByText("You signed in on this device without a code. Once you save")).toBeVisible();
  await button(card(page, "Two-step sign-in"), "Save").click();
  await expect(heading(page, SIGN_IN_FIRST)).toBeVisible();

  await tenant.open("/admin/users?status=active");
  await expect(heading(page, SIGN_IN_FIRST)).toBeVisible();
  await inspect(page, "mfa-sign-in-first");
  await button(page, "Sign in again").click();
  await expect(field(page, "Email or username")).toHaveValue(email);
  await logIn(page, email);
  await fill(page, { Code: totp(secret, 1) });
  await button(page, "Verify").click();
  await expect(link(page, "Sam Weber")).toBeVisible();
  await expect(page).toHaveURL(`${tenant.url}/admin/users?status=active`);
});

test("a plain user who is refused a token is led to enrol", async ({ page, tenant }) => {
  await tenant.signIn((await tenant.addUser()).email, "/account/tokens");
  await tenant.configure({ mfa: { required: "all" } });
  async function createToken() {
    await button(page, "New token").click();
    await fill(dialog(page), { Name: "Month-end report" });
    await button(page, "Create token").click();
  }
  await createToken();
  await button(page, "Set up now").click();
  await enrolInDialog(page);
  await createToken();
  expect(await shown(page, "Your token")).toBeTruthy();
});

test("a super-admin inside a tenant is led to enrol at home", async ({ page, platform, tenant }) => {
  const { email } = await platform.addUser({ roles: ["super-admin"] });
  await platform.signIn(email, "/account");
  await platform.configure({ mfa: { required: "admins" } });
  try {
    await tenant.open("/admin/users");
    await link(page, "Set up in My account").click();
    await button(page, "Set up").click();
    await enrolInDialog(page);
    await tenant.open("/admin/users");
    await expect(page.getByText("No users found")).toBeVisible();
  } finally {
    // Later tests share this platform.
    await platform.configure({ mfa: { required: "none" } });
  }
});
