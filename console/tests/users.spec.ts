import { button, card, confirm, field, fill, heading, inDays, link, pick, row } from "./support/actions";
import { DEMO_ADMIN, expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { PASSWORD } from "./support/server";

test("an admin invites a user, grants a limited role, and meets a duty conflict", async ({ page, server, acme }) => {
  await acme.signIn(DEMO_ADMIN, "/admin/users");
  await inspect(page, "users");
  await link(page, "Add a person").click();
  await fill(page, { Name: "Noah Lindner", Email: "noah@acme.example" });
  await button(page, "Add and invite").click();
  await expect(heading(page, "Noah Lindner")).toBeVisible();
  await server.mailedLink("noah@acme.example", "accept-invitation");

  await button(page, "Grant access").click();
  await pick(page, "Role", "buyer");
  await pick(page, "Unit", "Hamburg branch");
  await fill(page, { Limit: "5000", Currency: "eur" });
  await button(page, "Review").click();
  await expect(card(page, "What will change")).toContainText(
    /Noah Lindner gains, in Hamburg branch.*Place purchase orders/,
  );
  await confirm(page, "Grant");
  await expect(row(page, "buyer")).toContainText(/Hamburg branch.*5,000 EUR/);

  await button(page, "Grant access").click();
  await pick(page, "Role", "treasurer");
  await button(page, "Review").click();
  await expect(page.getByRole("alert")).toContainText("Blocked by the rule “Supplier and payment”");
  await expect(button(page, "Grant")).toBeDisabled();
  await inspect(page, "duty-conflict");

  await page.getByLabel("Make an exception").check();
  await fill(page, { "Reason for the exception": "Covers for Tomás" });
  await button(page, "Review").click();
  await expect(field(page, "Last day")).toHaveAccessibleDescription("An exception must expire");
  await fill(page, { "Last day": inDays(10) });
  await button(page, "Review").click();
  await confirm(page, "Grant");
  await expect(row(page, "treasurer")).toContainText("Covers for Tomás");
  await inspect(page, "user");

  await button(page, "End the grant of buyer").click();
  await expect(card(page, "What will change")).toContainText("Noah Lindner loses");
  await confirm(page, "End grant");
  await button(page, "Show past").click();
  await expect(row(page, "buyer")).toContainText("Ended");
});

test("a user is edited, suspended, resumed, deleted, restored and erased", async ({ page, tenant }) => {
  const { id, email } = await tenant.addUser();
  await tenant.signInAsNewAdmin(`/admin/users/${id}`);
  await button(page, "Edit").click();
  await fill(page, { Name: "Sam Brandt" });
  await confirm(page, "Save");
  await expect(heading(page, "Sam Brandt")).toBeVisible();

  for (const [action, status] of Object.entries({ Suspend: 403, Resume: 200, Delete: 401, Restore: 200 })) {
    await button(page, action).click();
    await confirm(page, action);
    expect(await tenant.tryPassword(email, PASSWORD), action).toBe(status);
  }

  await button(page, "Delete").click();
  await confirm(page, "Delete");
  await button(page, "Erase").click();
  await fill(page, { "Type ERASE to confirm": "ERASE" });
  await confirm(page, "Erase");
  await expect(heading(page, "Users")).toBeVisible();
  expect(await tenant.api("GET", `/admin/users?status=deleted&email=${email}`)).toEqual([]);
});

test("the dashboard counts sign-ins, and a locked account is unlocked from it", async ({ page, tenant }) => {
  await tenant.configure({ lockout: { attempts: 1 } });
  const { email } = await tenant.addUser();
  await tenant.tryPassword(email, "wrong");
  await tenant.signInAsNewAdmin("/dashboard");
  await expect(card(page, "Sign-ins")).toContainText(/1Successful1Failed/);
  await button(card(page, "Locked accounts"), "Unlock").click();
  await confirm(page, "Unlock");
  await expect(page.getByText("Nobody is locked out")).toBeVisible();
  expect(await tenant.tryPassword(email, PASSWORD)).toBe(200);
});

test("a long list is read a page at a time, and searched by the server", async ({ page, tenant }) => {
  // With "No", since digits alone could also match the random part of an address.
  for (let number = 1; number <= 55; number++) await tenant.addUser({ name: `Clerk No${number}`, password: undefined });
  await tenant.signInAsNewAdmin("/admin/users");
  await expect(row(page, "Clerk")).toHaveCount(50);
  await page.getByRole("searchbox").pressSequentially("clerk no54");
  await expect(row(page, "Clerk")).toHaveText([/Clerk No54/]);
  await page.getByRole("searchbox").clear();
  await button(page, "Show more").click();
  await expect(row(page, "Clerk")).toHaveCount(55);
});

test("markup in a name shows as text", async ({ page, tenant }) => {
  const name = "<b>Sam</b> <img src=x> {subject}";
  await tenant.addUser({ name });
  await tenant.signInAsNewAdmin("/admin/users");
  await link(page, name).click();
  await expect(heading(page, name)).toBeVisible();
  await link(page, "Activity").click();
  await expect(row(page, `added ${name}`)).toBeVisible();
  await expect(page.locator("main b, main img")).toHaveCount(0);
});

test("a manager is offered only what a manager may do", async ({ page, acme }) => {
  await acme.signIn("marek@acme.example", "/admin/users");
  await link(page, "Ann Lee").click();
  await expect(button(page, "Grant access")).toBeVisible();
  await expect(page.getByRole("button", { name: /Edit|Suspend|Delete/ })).toHaveCount(0);
  await expect(page.getByRole("navigation", { name: "Main" })).not.toContainText(/Settings|Audit log|Tenants/);
});

test("a list that cannot be loaded says so, and is tried again", async ({ page, acme }) => {
  await page.route("**/api/v1/admin/users*", (route) => route.abort());
  await acme.signIn(DEMO_ADMIN, "/admin/users");
  await expect(page.getByRole("alert")).toContainText("The server cannot be reached");
  await page.unrouteAll();
  await button(page, "Try again").click();
  await expect(link(page, "Ann Lee")).toBeVisible();
});

test("on a phone the menu opens, leads on and closes", async ({ page, acme }) => {
  await page.setViewportSize({ width: 375, height: 740 });
  await acme.signIn(DEMO_ADMIN);
  await button(page, "Menu").click();
  await link(page, "Users").click();
  await expect(heading(page, "Users")).toBeInViewport();
  await expect(link(page, "Roles")).toBeHidden();
});

test("the currency is offered by code and name, and an unknown one is warned of but taken", async ({
  page,
  tenant,
}) => {
  await tenant.api("POST", "/admin/permissions", { name: "invoices.approve", monetary: true });
  const { id } = await tenant.addUser();
  await tenant.signInAsNewAdmin(`/admin/users/${id}`);
  await button(page, "Grant access").click();
  await field(page, "Give").selectOption("permission");
  await pick(page, "Permission", "invoices.approve");
  await fill(page, { Currency: "CHF" });
  await button(page, "Review").click();
  await expect(field(page, "Limit")).toHaveAttribute("aria-invalid", "true");

  await fill(page, { Limit: "5000", Currency: "franc" });
  await inspect(page, "currency-list");
  await fill(page, { Currency: "franc swiss" });
  await page.getByRole("option", { name: "CHF Swiss Franc" }).click();
  await expect(field(page, "Currency")).toHaveValue("CHF");
  await expect(field(page, "Currency")).toHaveAccessibleDescription("Swiss Franc");
  await button(page, "Review").click();
  await expect(button(page, "Grant")).toBeVisible();

  await fill(page, { Currency: "euro" });
  await button(page, "Review").click();
  await expect(field(page, "Currency")).toHaveAttribute("aria-invalid", "true");

  await fill(page, { Currency: "eut" });
  await expect(field(page, "Currency")).toHaveAccessibleDescription(/EUT is not a known currency/);
  await inspect(page, "currency-unknown");
  await button(page, "Review").click();
  await confirm(page, "Grant");
  await expect(row(page, "invoices.approve")).toContainText("5,000 EUT");

  await link(page, "Check access").click();
  await fill(page, { Currency: "EUT" });
  await expect(field(page, "Currency")).toHaveAccessibleDescription(/EUT is not a known currency/);
  await inspect(page, "currency-question");
});

test("correcting an invited person's address says that it invites them anew", async ({ page, server, tenant }) => {
  const { id, email } = await tenant.addUser({ password: undefined });
  const corrected = `corrected-${email}`;
  await tenant.signInAsNewAdmin(`/admin/users/${id}`);
  await button(page, "Edit").click();
  await expect(field(page, "Email")).toHaveAccessibleDescription(/a new invitation goes to it/);
  await fill(page, { Email: email.toUpperCase() });
  await expect(button(page, "Save")).toBeVisible();
  await fill(page, { Email: corrected });
  await inspect(page, "edit-invited");
  await confirm(page, "Save and invite");
  await expect(page.getByText(`New invitation sent to ${corrected}`)).toBeVisible();
  await server.mailedLink(corrected, "accept-invitation");
});

test("a value that a deleted user holds leads on to that user", async ({ page, tenant }) => {
  const former = await tenant.addUser({ name: "Lena Vogt", username: "lena", external_id: "HR-17" });
  await tenant.api("DELETE", `/admin/users/${former.id}`);
  const onward = link(page, "Go to the deleted user Lena Vogt");
  await tenant.signInAsNewAdmin("/admin/users");
  await link(page, "Add a person").click();
  await fill(page, { Name: "Lena Vogt", Email: former.email });
  await button(page, "Add and invite").click();
  await expect(onward).toBeVisible();
  await inspect(page, "deleted-holder");
  await onward.click();
  await expect(button(page, "Restore")).toBeVisible();

  const other = await tenant.addUser();
  for (const taken of [{ Username: "LENA" }, { "External ID": "HR-17" }]) {
    await tenant.open(`/admin/users/${other.id}`);
    await button(page, "Edit").click();
    await fill(page, taken);
    await button(page, "Save").click();
    await onward.click();
    await expect(heading(page, "Lena Vogt")).toBeVisible();
  }
});
