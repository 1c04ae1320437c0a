import { button, field, fill, heading, link, logIn } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { PASSWORD } from "./support/server";

const NEW_PASSWORD = "Harbour-violet-42-anvil";

test("a forgotten password is reset through the mailed link, once", async ({ page, server, tenant }) => {
  await tenant.configure({ password: { min_length: 12, require: ["upper"] } });
  const { email } = await tenant.addUser({ password: `A${PASSWORD}` });
  await tenant.open("/login");
  await link(page, "Forgot your password?").click();
  await fill(page, { Email: email });
  await inspect(page, "forgot-password");
  await button(page, "Send link").click();
  await expect(heading(page, "Check your inbox")).toBeVisible();

  const mailed = await server.mailedLink(email, "reset-password");
  const referrers = [];
  page.on("request", (request) => referrers.push(request.headers().referer));
  await page.goto(mailed);
  await fill(page, { "New password": "short" });
  await expect(field(page, "New password")).toHaveAccessibleDescription(
    /weak.*At least 12 characters.*A capital letter/i,
  );
  await button(page, "Save password").click();
  await expect(field(page, "New password")).toHaveAttribute("aria-invalid", "true");
  await fill(page, { "New password": NEW_PASSWORD });
  await expect(page.getByText("Strong", { exact: true })).toBeVisible();
  await inspect(page, "reset-password");
  await button(page, "Save password").click();
  await button(page, "Sign in").click();
  await logIn(page, email, NEW_PASSWORD);
  await expect(heading(page, "Dashboard")).toBeVisible();
  expect(referrers.filter((referrer) => referrer?.includes("token"))).toEqual([]);

  await page.goto(mailed);
  await expect(page.getByText("It has been used already")).toBeVisible();
  await expect(field(page, "New password")).toBeHidden();
  await inspect(page, "reset-link-used");
  await link(page, "Ask for a new link").click();
  await expect(heading(page, "Forgot your password?")).toBeVisible();
});

test("registration is offered only while open, and ends with the mailed link", async ({ page, server, tenant }) => {
  await tenant.open("/register");
  await expect(heading(page, "Registration is closed")).toBeVisible();
  await tenant.configure({ registration: "open" });
  await tenant.open("/login");
  await link(page, "Create an account").click();
  const email = `${tenant.slug}@example.com`;
  await fill(page, { Name: "Kim Sato", Email: email, Password: PASSWORD });
  await inspect(page, "register");
  await button(page, "Create account").click();
  await expect(heading(page, "Check your inbox")).toBeVisible();

  await page.goto(await server.mailedLink(email, "verify-email"));
  await inspect(page, "verify-email");
  await button(page, "Verify email").click();
  await link(page, "Continue").click();
  await expect(heading(page, "Dashboard")).toBeVisible();
});

test("a broken verification link offers a new one", async ({ page, tenant }) => {
  await tenant.open("/verify-email?token=broken&email=kim%40example.com");
  await button(page, "Verify email").click();
  await button(page, "Send a new link").click();
  await expect(page.getByText("A new link is on its way")).toBeVisible();
});

test("an invitation is accepted by choosing a password", async ({ page, server, tenant }) => {
  const { email } = await tenant.addUser({ password: undefined });
  await page.goto(await server.mailedLink(email, "accept-invitation"));
  await inspect(page, "accept-invitation");
  await fill(page, { Password: PASSWORD });
  await button(page, "Accept invitation").click();
  await expect(heading(page, "Dashboard")).toBeVisible();
});

test("a replaced invitation says so before a password is typed", async ({ page, server, tenant }) => {
  const { id, email } = await tenant.addUser({ password: undefined });
  const replaced = await server.mailedLink(email, "accept-invitation");
  await tenant.api("POST", `/admin/users/${id}/invite`, {});

  await page.goto(replaced);
  await expect(heading(page, "This invitation no longer works")).toBeVisible();
  await expect(page.getByText("ask your administrator at Nordwind Logistik")).toBeVisible();
  await expect(field(page, "Password")).toBeHidden();
  await inspect(page, "invitation-replaced");
});

test("an expired password is replaced at sign-in", async ({ page, server, tenant }) => {
  const { email } = await tenant.addUser();
  // A password lasts a day at the least, so the refusal is staged. Its token is a real one.
  await tenant.api("POST", "/auth/password/forgot", { email });
  const reset_token = new URL(await server.mailedLink(email, "reset-password")).searchParams.get("token");
  const json = { error: "PasswordExpired", message: "Password expired", statusCode: 403, reset_token, email };
  await page.route("**/api/v1/auth/login", (route) => route.fulfill({ status: 403, json }), { times: 1 });

  await tenant.open("/login");
  await logIn(page, email);
  await fill(page, { "New password": NEW_PASSWORD });
  await expect(heading(page, "Your password has expired")).toBeVisible();
  await button(page, "Save password").click();
  await button(page, "Sign in").click();
  await logIn(page, email, NEW_PASSWORD);
  await expect(heading(page, "Dashboard")).toBeVisible();
});
