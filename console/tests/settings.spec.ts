import { button, card, field, fill, link } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

async function save(page, form) {
  const [answer] = await Promise.all([
    page.waitForResponse((response) => response.request().method() === "PATCH"),
    button(form, "Save").click(),
  ]);
  return answer.status();
}

test("saving every form untouched changes no setting", async ({ page, tenant }) => {
  const before = await tenant.configure({
    branding: { color: "#0f766e" },
    token: { idle_seconds: 90 },
    password: { require: ["digit"], history: 3 },
    errors: { messages: { InvalidCredentials: "No: try again" } },
    allowed_origins: ["https://erp.example.com"],
  });
  await tenant.signInAsNewAdmin("/admin/settings");
  for (const tab of ["General", "Security", "Sessions", "Developers"]) {
    await link(page, tab).click();
    await inspect(page, `settings-${tab.toLowerCase()}`);
    for (const form of await page.locator("form").all()) expect(await save(page, form)).toBe(200);
  }
  expect(await tenant.api("GET", "/admin/settings")).toEqual(before);
});

test("a setting is saved, and a refused one is marked at its field", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/admin/settings/security");
  await fill(page, { "Length of the lock": "2" });
  await field(page, "Unit of: Length of the lock").selectOption("hours");
  await save(page, card(page, "Locking accounts"));
  expect((await tenant.api("GET", "/admin/settings")).lockout).toEqual({ attempts: 5, duration_seconds: 7200 });

  await link(page, "Developers").click();
  await fill(page, { "Allowed origins": "not an origin" });
  await save(page, card(page, "Browser apps"));
  await expect(field(page, "Allowed origins")).toHaveAttribute("aria-invalid", "true");
  await expect(field(page, "Allowed origins")).toHaveValue("not an origin");
});

test("an app's origin can be allowed", async ({ page, tenant }) => {
  const origins = ["capacitor://localhost", "https://erp.example.com"];
  await tenant.signInAsNewAdmin("/admin/settings/developers");
  await fill(page, { "Allowed origins": origins.join("\n") });
  expect(await save(page, card(page, "Browser apps"))).toBe(200);
  expect((await tenant.api("GET", "/admin/settings")).allowed_origins).toEqual(origins);
});

test("someone who is no full administrator is told what needs one, and can still remove", async ({ page, tenant }) => {
  await tenant.configure({ allowed_origins: ["https://old.example.com"] });
  await tenant.api("POST", "/admin/roles", { name: "configurer", permissions: ["iam.settings.manage"] });
  await tenant.signIn((await tenant.addUser({ roles: ["configurer"] })).email, "/admin/settings/developers");
  const apps = card(page, "Browser apps");
  const links = card(page, "Links in emails");
  await fill(page, { "Allowed origins": "https://new.example.com", Invitation: "https://new.example.com/join" });
  for (const form of [apps, links]) {
    await save(page, form);
    await expect(form.getByRole("alert")).toContainText("Only a full administrator may");
  }
  await inspect(page, "settings-full-administrator");

  await fill(page, { "Allowed origins": "" });
  expect(await save(page, apps)).toBe(200);
});

test("own grants are blocked, and turning that off warns of the mail to all admins", async ({ page, tenant }) => {
  const selfGrants = async () => (await tenant.api("GET", "/admin/settings")).governance.self_grants;
  await tenant.signInAsNewAdmin("/admin/settings/governance");
  await field(page, "Nobody may widen their own access").check();
  await button(card(page, "Own access"), "Save").click();
  await expect.poll(selfGrants).toBe("blocked");

  await field(page, "Nobody may widen their own access").uncheck();
  await expect(card(page, "Own access")).toContainText("All admins get a mail");
  await button(card(page, "Own access"), "Save").click();
  await expect.poll(selfGrants).toBe("allowed");
});
