import type { Page } from "@playwright/test";
import { button, dialog, field, fill, heading, link, row } from "./support/actions";
import { expect, test } from "./support/fixtures";
import { inspect } from "./support/inspect";

const IMPORT = /users\/import\?dry_run=false/;
const JOBS = /\/api\/v1\/admin\/jobs/;
const FAILURE =
  "The import stopped because the tenant has as many users as it may have. Those imported so far stay; import the file again";
const INTERRUPTED = { status: 503, json: { error: "Unavailable", message: "Interrupted", job_id: "1" } };

function staffList(people: number, role: string) {
  const lines = Array.from({ length: people }, (_, number) => `p${number}@example.com,Person ${number},${role}`);
  return Buffer.from(["email,name,roles", ...lines].join("\n"));
}

async function preview(page: Page, buffer: Buffer) {
  await field(page, "File").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer });
  await button(page, "Preview").click();
  await expect(heading(page, "Preview")).toBeVisible();
}

/** A proxy that passes the request on and holds the answer back, until the returned function is called. */
async function holdAnswer(page: Page, url: RegExp, { postData = undefined, instead = undefined } = {}) {
  const { promise: released, resolve: release } = withResolvers();
  await page.route(url, async (route) => {
    const response = await route.fetch({ postData, timeout: 90_000 });
    await released;
    await route.fulfill(instead ?? { response });
  });
  return release;
}

/** Node 20 has no `Promise.withResolvers`. */
function withResolvers() {
  let resolve = () => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

test("a large import shows progress, and outlasts a proxy's timeout", async ({ page, tenant }) => {
  test.slow();
  await tenant.signInAsNewAdmin("/admin/users/import");
  const postData = staffList(1100, "user");
  await preview(page, postData);
  const timeOut = await holdAnswer(page, IMPORT, { postData, instead: { status: 504, body: "Gateway Timeout" } });
  await button(page, "Import 1,100 users").click();
  const bar = page.getByRole("progressbar", { name: "Importing: 1,100 of 1,100 people" });
  await expect(bar).toBeVisible({ timeout: 60_000 });
  await inspect(page, "import-progress", { isBusy: true });

  timeOut();
  await expect(page.getByText("No answer came, but the work may be going on")).toBeVisible();
  await link(page.getByRole("main"), "Background work").click();
  await expect(row(page, "Import of a staff list")).toContainText(/Done.*1,100 of 1,100 people/);
});

test("deleting a role that many hold shows progress, and then stops asking", async ({ page, server, tenant }) => {
  const { id } = await tenant.api("POST", "/admin/roles", { name: "buyer" });
  const upload = { data: staffList(600, "buyer"), headers: { "X-Admin-Token": server.adminToken }, timeout: 60_000 };
  await expect(await page.request.post(`${tenant.url}/api/v1/admin/users/import`, upload)).toBeOK();
  await tenant.signInAsNewAdmin("/admin/roles/list");
  const answer = await holdAnswer(page, new RegExp(`/admin/roles/${id}$`));
  await button(page, "Delete buyer").click();
  await button(dialog(page), "Delete").click();
  await expect(page.getByRole("progressbar", { name: "Ending grants: 600 of 600 grants" })).toBeVisible();
  await inspect(page, "deletion-progress", { isBusy: true });
  answer();
  await expect(row(page, "buyer")).toBeHidden();

  const polls = [];
  page.on("request", (request) => JOBS.test(request.url()) && polls.push(request.url()));
  await page.waitForTimeout(1500);
  expect(polls).toEqual([]);
});

test("an import that is interrupted or fails says what became of it", async ({ page, tenant }) => {
  await tenant.signInAsNewAdmin("/admin/users/import");
  await preview(page, staffList(2, "user"));
  const { promise: isBroken, resolve: breakConnection } = withResolvers();
  await page.route(IMPORT, (route) => isBroken.then(() => route.abort()));
  await button(page, "Import 2 users").click();
  await expect(page.getByRole("progressbar", { name: "Checking and importing the file…" })).toBeVisible();
  await inspect(page, "import-checking", { isBusy: true });
  breakConnection();
  await expect(page.getByText("No answer came")).toBeVisible();
  await inspect(page, "import-unanswered");

  const details = [{ field: "rows", row: 2, message: "No such role" }];
  const json = { error: "ValidationFailed", message: FAILURE, details, job_id: "1" };
  await page.route(IMPORT, (route) => route.fulfill({ status: 400, json }));
  await button(page, "Import 2 users").click();
  await expect(page.getByRole("alert")).toContainText(FAILURE);

  await page.route(IMPORT, (route) => route.fulfill(INTERRUPTED));
  await button(page, "Import 2 users").click();
  await expect(page.getByText("This is taking longer, and goes on by itself")).toBeVisible();
  await expect(button(page, "Import 2 users")).toBeDisabled();
  await link(page.getByRole("main"), "Background work").click();
  await expect(page.getByText("No background work")).toBeVisible();
  await inspect(page, "jobs-empty");
});

test("the list follows running work, and it and the audit log explain a failure", async ({ page, tenant }) => {
  const at = new Date().toISOString();
  const job = { kind: "import_users", status: "running", subject: null, failure: null, created_at: at };
  const data = [
    { ...job, id: "4", done: 12_500, total: 40_000 },
    { ...job, id: "3", kind: "end_grants", subject: "buyer", done: 0, total: 0 },
    { ...job, id: "2", status: "failed", failure: FAILURE, done: 500, total: 1100, finished_at: at },
    { ...job, id: "1", kind: "end_grants", subject: "clerk", status: "done", done: 900, total: 900, finished_at: at },
  ];
  await page.route(JOBS, (route) => route.fulfill({ json: { data, meta: { next: null } } }));
  await tenant.signInAsNewAdmin("/admin/jobs");
  await expect(page.getByRole("progressbar", { name: "Importing: 12,500 of 40,000 people" })).toBeVisible();
  await expect(row(page, FAILURE)).toContainText(/Failed.*500 of 1,100 people/);
  await inspect(page, "jobs");
  data[0].done = 13_000;
  await expect(page.getByRole("progressbar", { name: /13,000/ })).toHaveAttribute("value", "13000");

  const subject = { type: "job", id: "2", name: "Job" };
  const event = { id: "1", seq: 1, type: "job.failed", at, actor: null, subject, data: { failure: FAILURE } };
  await page.route("**/api/v1/admin/audit*", (route) => route.fulfill({ json: { data: [event], meta: {} } }));
  await link(page, "Audit log").click();
  await expect(page.locator("summary")).toHaveText(`Background work failed. ${FAILURE}`);
});

test("someone who may not read users never asks for jobs, and is told of a limit", async ({ page, tenant }) => {
  const { id } = await tenant.api("POST", "/admin/roles", { name: "buyer" });
  await tenant.api("POST", "/admin/roles", { name: "designer", permissions: ["iam.roles.read", "iam.roles.manage"] });
  const polls = [];
  page.on("request", (request) => JOBS.test(request.url()) && polls.push(request.url()));
  await tenant.signIn((await tenant.addUser({ roles: ["designer"] })).email, "/admin/roles/list");

  await page.route(`**/admin/roles/${id}`, async (route) => {
    await route.fetch();
    await route.fulfill(INTERRUPTED);
  });
  await button(page, "Delete buyer").click();
  await button(dialog(page), "Delete").click();
  await expect(dialog(page)).toContainText("Reload this page in a few minutes");
  await inspect(page, "deletion-goes-on");
  await page.keyboard.press("Escape");
  await expect(row(page, "buyer")).toBeHidden();
  await expect(link(page, "Background work")).toBeHidden();
  expect(polls).toEqual([]);

  const json = {
    error: "LimitReached",
    message: "A tenant may have at most 10,000 roles",
    limit: "roles",
    most: 10_000,
  };
  await page.route("**/admin/roles", (route) => route.fulfill({ status: 409, json }));
  await button(page, "New role").click();
  await fill(dialog(page), { Name: "one-more" });
  await button(dialog(page), "Create role").click();
  await expect(dialog(page).getByRole("alert")).toHaveText(json.message);
});
