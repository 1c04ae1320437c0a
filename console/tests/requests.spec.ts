import { button, card, confirm, dialog, field, fill, heading, inDays, link, logIn, pick, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect, SIZES } from "./support/inspect";
import { euros, staffOffice } from "./support/office";
import { PASSWORD } from "./support/server";

test("an employee asks for access, and the manager approves it from a mail on a phone", async ({
  page,
  server,
  tenant,
}) => {
  const { mara, jonas, grant, offer, check } = await staffOffice(tenant);
  await grant(jonas, "treasurer", { limit: euros(100) });
  await offer("approver", { max_seconds: 90 * 86_400 });
  await offer("treasurer");

  await page.setViewportSize(SIZES.narrow);
  await tenant.signIn(jonas.email);
  await button(page, "Ask for access").click();
  await field(page, "Role").selectOption("approver");
  await expect(field(page, "Role")).toHaveAccessibleDescription("Approve supplier invoices");
  await expect(field(page, "Where")).toHaveValue("Hamburg branch");
  await expect(field(page, "Currency"), "as in his own grant").toHaveValue("EUR");
  await fill(page, { Limit: "5000", "Last day": inDays(120), Reason: "I close the <b>quarter</b>" });
  await button(page, "Send request").click();
  await expect(field(page, "Last day")).toHaveAttribute("aria-invalid", "true");
  await expect(page.getByRole("alert")).not.toContainText("_");
  await fill(page, { "Last day": inDays(30) });
  await inspect(page, "ask-for-access");
  await confirm(page, "Send request");
  await expect(card(page, "Where it stands")).toContainText("Waiting for Mara Lindner");
  await expect(button(page, "Approve")).toBeHidden();
  await inspect(page, "request-mine");

  await page.context().clearCookies();
  await page.setViewportSize(SIZES.narrow);
  await page.goto(await server.mailedLink(mara.email, "account/requests"));
  await logIn(page, mara.email);
  await expect(heading(page, "Jonas Keller asks for approver")).toBeVisible();
  await expect(page.getByText("Conflicts with the rule “Entry and approval”")).toBeInViewport();
  await expect(page.getByText("5,000 EUR")).toBeInViewport();
  await expect(button(page, "Approve")).toBeInViewport();
  await expect(card(page, "The access")).toContainText("I close the <b>quarter</b>");
  await expect(card(page, "What Jonas Keller already has")).toContainText(/accountant.*In Hamburg branch/);
  await inspect(page, "request-to-decide");
  expect(await check(jonas, "invoices.approve", 5000)).toMatchObject({ allowed: false });

  await page.setViewportSize(SIZES.narrow);
  await button(page, "Approve").click();
  await fill(page, { Comment: "Until the close" });
  await inspect(page, "request-approve");
  await confirm(page, "Approve");
  await expect(card(page, "Where it stands")).toContainText(
    /Approved by Mara Lindner.*Until the close.*Access granted/,
  );
  await inspect(page, "request-approved");
  expect(await check(jonas, "invoices.approve", 5000)).toMatchObject({ allowed: true });
  expect(await check(jonas, "invoices.approve", 5001)).toMatchObject({ allowed: false });
});

test("an approver is warned of no limit and rejects, and an employee cancels", async ({ page, tenant }) => {
  const { mara, jonas, lea, offer, ask } = await staffOffice(tenant);
  await offer("treasurer");
  const unlimited = await ask(lea, { role: "treasurer" });
  const small = await ask(jonas, { role: "treasurer", limit: euros(100) });

  await tenant.signIn(mara.email, "/account/requests");
  await expect(page.getByRole("link", { name: "Requests 2 waiting" })).toBeVisible();
  await inspect(page, "requests-inbox");
  await page.getByRole("link", { name: /Lea Brandt asks for treasurer.*with no limit/ }).click();
  await expect(page.getByText("This access covers any amount of money")).toBeVisible();
  await inspect(page, "request-no-limit");
  await button(page, "Reject").click();
  await fill(page, { Comment: "Name an amount" });
  await confirm(page, "Reject");
  await expect(page.getByRole("link", { name: "Requests 1 waiting" })).toBeVisible();

  await tenant.signIn(jonas.email, `/account/requests/${unlimited.id}`);
  await expect(page.getByText("This request is not open to you")).toBeVisible();
  await tenant.open(`/account/requests/${small.id}`);
  await button(page, "Cancel request").click();
  await confirm(page, "Cancel request");
  await expect(card(page, "Where it stands")).toContainText("Cancelled by Jonas Keller");

  await tenant.signInAsNewAdmin("/admin/requests");
  await expect(page.getByRole("link", { name: /asked for treasurer/ })).toHaveCount(2);
  await inspect(page, "all-requests");
  await field(page, "Status").selectOption("Rejected");
  await expect(page.getByRole("link", { name: /asked for treasurer/ })).toHaveText([/Lea Brandt/]);
});

test("a manager asks for one of her people, and someone else decides", async ({ page, tenant }) => {
  const { mara, jonas, offer } = await staffOffice(tenant);
  await offer("accountant", { fallback_user_id: jonas.id });
  await tenant.signIn(mara.email, "/account/requests");
  await button(page, "Ask for access").click();
  await field(page, "For").selectOption("Lea Brandt");
  await expect(field(page, "Limit")).toBeHidden();
  await fill(page, { Reason: "She joins the books team" });
  await confirm(page, "Send request");
  await expect(heading(page, "Mara Lindner asks for accountant for Lea Brandt")).toBeVisible();
  await expect(card(page, "Where it stands")).toContainText("Waiting for Jonas Keller");
  await expect(button(page, "Approve")).toBeHidden();
});

test("emergency access is taken, used, and signed off after a look at its log", async ({ page, tenant }) => {
  const { mara, jonas, offer, check } = await staffOffice(tenant);
  await offer("treasurer", { emergency: { eligible_role: "accountant", max_seconds: 4 * 3600 } });
  // A sign-in takes ten minutes to grow old, so the first refusal is staged.
  const json = { error: "RecentSignInRequired", message: "Confirm your password", statusCode: 403 };
  await page.route("**/api/v1/access/requests", (route) => route.fulfill({ status: 403, json }), { times: 1 });

  await tenant.signIn(jonas.email, "/account/requests");
  await button(page, "Emergency access").click();
  await expect(dialog(page)).toContainText("You get it at once, for 4 hours");
  await fill(page, { Limit: "20000", Currency: "EUR", "What is the emergency?": "Customs are holding a container" });
  await button(page, "Take access now").click();
  await fill(page, { "Current password": PASSWORD });
  await inspect(page, "emergency-take");
  const sent = page.waitForRequest("**/api/v1/access/requests");
  await confirm(page, "Take access now");
  expect((await sent).postDataJSON()).toMatchObject({ current_password: PASSWORD });
  await expect(button(page, "End access now")).toBeVisible();
  await expect(button(page, "Sign off")).toBeHidden();
  expect(await check(jonas, "payments.release", 18_400)).toMatchObject({ allowed: true });

  await tenant.signInAsNewAdmin("/dashboard");
  await expect(card(page, "Emergencies not signed off")).toContainText("Jonas Keller took treasurer");

  await tenant.signIn(mara.email);
  await card(page, "Waiting for you").getByRole("link", { name: "Jonas Keller took treasurer" }).click();
  await expect(card(page, "What it was used for")).toContainText(/Release payments.*Hamburg branch.*18,400 EUR/);
  await inspect(page, "emergency-to-sign-off");

  // A use that the approver has not seen is not signed off.
  await button(page, "Sign off").click();
  await check(jonas, "payments.release", 950.5);
  await button(dialog(page), "Sign off").click();
  await expect(dialog(page)).toContainText("used again since you looked");
  await expect(dialog(page)).toContainText("You have seen the log of 1 use.");
  await confirm(page, "Cancel");
  await expect(card(page, "What it was used for")).toContainText("950.50 EUR");
  await button(page, "Sign off").click();
  await confirm(page, "Sign off");
  await expect(card(page, "Where it stands")).toContainText("Signed off by Mara Lindner");
  await link(page, "Dashboard").click();
  await expect(card(page, "My access")).toBeVisible();
  await expect(card(page, "Waiting for you")).toBeHidden();

  await tenant.signInAsNewAdmin("/admin/audit");
  for (const sentence of [
    "Jonas Keller declared an emergency to take the role treasurer",
    "Jonas Keller got the role treasurer in an emergency, in Hamburg branch, up to 20,000 EUR, until",
    "Jonas Keller used emergency access: Release payments in Hamburg branch for 18,400 EUR",
    "Mara Lindner signed off the emergency access of Jonas Keller to treasurer",
  ]) {
    await expect(row(page, sentence)).toBeVisible();
  }
  await inspect(page, "audit-emergency");
});

test("an admin writes a request policy, changes it and deletes it", async ({ page, tenant }) => {
  const { mara, lea } = await staffOffice(tenant);
  await tenant.signInAsNewAdmin("/admin/requests/policies");
  await button(page, "New policy").click();
  await pick(page, "Role", "approver");
  await button(page, "Add an approver").click();
  await field(page, "Second approver").selectOption("One person");
  await pick(page, "Second approver's name", "Lea Brandt");
  await pick(page, "Fallback approver", "Mara Lindner");
  await fill(page, { "Longest time": "90" });
  await field(page, "Allow emergency access").check();
  await pick(page, "Open to holders of", "accountant");
  await pick(page, "Duty rules that it may break", "Entry and approval");
  await inspect(page, "new-policy");
  await confirm(page, "Create policy");
  await expect(row(page, "Lea Brandt")).toContainText(/90 days.*4 hours, for accountant/);
  await inspect(page, "policies");

  await button(page, "Edit the policy of approver").click();
  await fill(page, { "Longest time": "30" });
  await confirm(page, "Save");
  expect(await tenant.api("GET", "/admin/request-policies/approver")).toMatchObject({
    steps: [{ approver: "manager" }, { approver: "user", user_id: lea.id }],
    fallback_user_id: mara.id,
    max_seconds: 30 * 86_400,
    emergency: { eligible_role: "accountant", max_seconds: 4 * 3600, overrides: ["Entry and approval"] },
  });

  await button(page, "Delete the policy of approver").click();
  await confirm(page, "Delete");
  await expect(page.getByText("No request policies")).toBeVisible();
});
