import type { Tenant } from "./tenant";

export const euros = (amount: number) => ({ amount: String(amount), currency: "EUR" });

/** Two branches, a few roles, and a rule that keeps ordering apart from receiving. */
export async function setUpTrading(tenant: Tenant) {
  const definitions = {
    permissions: [
      { name: "invoices.approve", description: "Approve invoices", monetary: true },
      { name: "orders.create", description: "Place orders", monetary: true },
      { name: "receipts.post", description: "Receive goods" },
    ],
    roles: [
      { name: "approver", permissions: ["invoices.approve"] },
      { name: "controller", inherits: ["approver"] },
      { name: "buyer", permissions: ["orders.create"] },
      { name: "storekeeper", permissions: ["receipts.post"] },
    ],
    units: [
      { code: "DE", name: "Germany" },
      { code: "HAM", name: "Hamburg branch", parent: "DE" },
      { code: "MUC", name: "Munich branch", parent: "DE" },
    ],
    "duty-rules": [{ name: "Order and receipt", left: ["orders.create"], right: ["receipts.post"], mode: "block" }],
  };
  for (const [kind, bodies] of Object.entries(definitions)) {
    for (const body of bodies) await tenant.api("POST", `/admin/${kind}`, body);
  }
}

/** Adds a person with these grants. */
export async function employ(tenant: Tenant, fields: object, ...grants: object[]) {
  const user = await tenant.addUser(fields);
  for (const grant of grants) await tenant.api("POST", "/admin/grants", { user_id: user.id, ...grant });
  return user;
}

/** What the company's software is told. */
export async function mayApprove(tenant: Tenant, user_id: string, unit: string, amount: number): Promise<boolean> {
  const question = { user_id, permission: "invoices.approve", unit, ...euros(amount) };
  return (await tenant.api("POST", "/access/check", question)).allowed;
}

export const grantsOf = (tenant: Tenant, user_id: string) =>
  tenant.api("GET", `/admin/grants?user_id=${user_id}&live=true&gives_access=true`);
