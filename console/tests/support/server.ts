import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect } from "@playwright/test";
import PostalMime from "postal-mime";

export const PASSWORD = "tundra-marble-9-lantern";
export const SUPER_ADMIN = "root@example.com";

export const BINARY = process.env.TEST_BINARY ?? join(import.meta.dirname, "../../../target/debug/tenantry");

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

export type Server = Awaited<ReturnType<typeof startServer>>;

/** The real binary with the demo tenant, on a port and a data directory of its own. */
export async function startServer(settings: Record<string, string> = {}) {
  const directory = await mkdtemp(join(tmpdir(), "tenantry-console-"));
  const url = `http://127.0.0.1:${await freePort()}`;
  const adminToken = randomUUID();
  const env = {
    PATH: process.env.PATH,
    TENANTRY_LISTEN: new URL(url).host,
    TENANTRY_DATA_DIR: directory,
    TENANTRY_LOG_LEVEL: "error",
    TENANTRY_OUTBOUND_ALLOW: "127.0.0.1/32",
    ADMIN_EMAIL: SUPER_ADMIN,
    ADMIN_PASSWORD: PASSWORD,
    ADMIN_TOKEN: adminToken,
    ...settings,
  };
  const child = spawn(BINARY, ["serve", "--demo"], { env, stdio: ["ignore", "ignore", "inherit"] });
  await once(child, "spawn");
  while (!(await fetch(`${url}/readyz`).catch(() => null))?.ok) {
    expect(child.exitCode, "the server stopped while starting").toBeNull();
    await setTimeout(100);
  }

  /** Oldest first. */
  async function mailsTo(...addresses: string[]) {
    const folder = join(directory, "mail");
    const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith(".eml")).sort();
    const mails = await Promise.all(names.map(async (name) => PostalMime.parse(await readFile(join(folder, name)))));
    return mails.filter(({ to }) => addresses.includes(to?.[0].address));
  }

  async function linksMailedTo(address: string) {
    return (await mailsTo(address)).flatMap(({ text }) => text?.match(/http\S+/g) ?? []);
  }

  return {
    url,
    adminToken,
    mailsTo,
    demoPasswords: JSON.parse(await readFile(join(directory, "demo-passwords.json"), "utf8")),
    /** Waits for a mail with a link to the page. */
    async mailedLink(address: string, page: string) {
      const find = async () => (await linksMailedTo(address)).find((link) => new RegExp(`/${page}[/?]`).test(link));
      await expect.poll(find).toBeDefined();
      return (await find()) as string;
    },
    async stop() {
      if (child.kill("SIGKILL")) await once(child, "exit");
      await rm(directory, { recursive: true });
    },
  };
}
