import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { link, row } from "./support/actions";
import { test as base, expect } from "./support/fixtures";
import { inspect } from "./support/inspect";
import { startServer } from "./support/server";

const REFUSAL = "550 5.1.1 No such user here";

/** Its mail server knows no recipient. */
const test = base.extend({
  server: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const smtp = createServer((socket) => {
        const lines = createInterface(socket).on("error", () => socket.destroy());
        lines.on("line", (line) => socket.write(`${line.startsWith("RCPT") ? REFUSAL : "250 OK"}\r\n`));
        socket.write("220 Ready\r\n");
      }).listen(0, "127.0.0.1");
      await once(smtp, "listening");
      const { port } = smtp.address() as AddressInfo;

      const server = await startServer({ TENANTRY_SMTP_URL: `smtp://127.0.0.1:${port}` });
      await use(server);
      await server.stop();
      smtp.close();
    },
    { scope: "worker" },
  ],
});

test("an admin sees that an invitation bounced, and why", async ({ page, tenant }) => {
  const { id } = await tenant.api("POST", "/admin/users", { name: "Jonas Keller", email: "jonas@acme.exmaple" });
  await expect.poll(async () => (await tenant.api("GET", `/admin/users/${id}`)).mail_bounce).toBeDefined();

  await tenant.signInAsNewAdmin("/admin/users");
  await expect(row(page, "Jonas Keller")).toContainText("Mail bounced");
  await inspect(page, "users-bounced");

  await link(page, "Jonas Keller").click();
  await expect(page.getByText("Mail to jonas@acme.exmaple bounced")).toBeVisible();
  await expect(page.getByText(REFUSAL)).toBeVisible();
  await inspect(page, "user-bounced");

  await link(page, "Activity").click();
  await expect(page.getByText("A mail to Jonas Keller bounced")).toContainText(REFUSAL);
  await inspect(page, "audit-bounced");
});
