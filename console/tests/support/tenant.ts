import { randomUUID } from "node:crypto";
import { expect, type Page } from "@playwright/test";
import { totp } from "./actions";
import { PASSWORD, type Server } from "./server";

export const unique = (prefix: string) => `${prefix}-${randomUUID().slice(0, 8)}`;

/** Arranges things in a tenant through the API, and opens its pages. */
export class Tenant {
  readonly url: string;

  constructor(
    private readonly server: Server,
    private readonly page: Page,
    readonly slug: string,
  ) {
    this.url = `${server.url}/t/${slug}`;
  }

  /** A request of the operator, or with a `token` of its user. */
  async api(method: string, path: string, body?: unknown, token?: string) {
    const credential = token ? { Authorization: `Bearer ${token}` } : { "X-Admin-Token": this.server.adminToken };
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: { ...credential, "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    expect(response.ok, await response.clone().text()).toBe(true);
    return (await response.json()).data;
  }

  /** Signs in outside the browser, as on another device. */
  async tokenOf(email: string): Promise<string> {
    return (await this.api("POST", "/auth/login", { email, password: PASSWORD })).token;
  }

  /** Sets up a second factor on the token's device, and returns its secret. */
  async enrol(token: string): Promise<string> {
    const { secret } = await this.api("POST", "/auth/mfa/totp", {}, token);
    await this.api("POST", "/auth/mfa/totp/confirm", { code: totp(secret) }, token);
    return secret;
  }

  configure(settings: object) {
    return this.api("PATCH", "/admin/settings", settings);
  }

  addUser(fields: object = {}) {
    return this.api("POST", "/admin/users", {
      name: "Sam Weber",
      email: `${unique("sam")}@example.com`,
      password: PASSWORD,
      ...fields,
    });
  }

  /** An attempt from outside the browser. */
  async tryPassword(email: string, password: string) {
    const request = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ email, password }),
    };
    return (await fetch(`${this.url}/api/v1/auth/login`, request)).status;
  }

  open(path: string) {
    return this.page.goto(this.url + path);
  }

  /** Gives the browser the cookie without the form, then opens a page. */
  async signIn(email: string, path = "/dashboard") {
    const data = { email, password: this.server.demoPasswords[email] ?? PASSWORD, cookie: true };
    await expect(await this.page.request.post(`${this.url}/api/v1/auth/login`, { data })).toBeOK();
    await this.open(path);
  }

  async signInAsNewAdmin(path: string) {
    await this.signIn((await this.addUser({ name: "Robin Adler", roles: ["tenant-admin"] })).email, path);
  }
}
