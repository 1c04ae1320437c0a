import { type Tenant, unique } from "./tenant";

export const euros = (amount: number) => ({ amount: String(amount), currency: "EUR" });
export const daysFromNow = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();

const PERMISSIONS = [
  { name: "invoices.enter", description: "Enter supplier invoices" },
  { name: "invoices.approve", description: "Approve supplier invoices", monetary: true },
  { name: "payments.release", description: "Release payments", monetary: true },
];
const ROLES = [
  { name: "accountant", description: "Keeps the books", permissions: ["invoices.enter"] },
  { name: "approver", description: "Approves invoices", permissions: ["invoices.approve"] },
  { name: "treasurer", description: "Pays suppliers", permissions: ["payments.release"] },
];

/** A branch in Hamburg: Mara manages Jonas, who keeps the books, and Lea. None of them has an admin right. */
export async function staffOffice(tenant: Tenant) {
  for (const permission of PERMISSIONS) await tenant.api("POST", "/admin/permissions", permission);
  for (const role of ROLES) await tenant.api("POST", "/admin/roles", role);
  await tenant.api("POST", "/admin/units", { code: "HAM", name: "Hamburg branch" });
  await tenant.api("POST", "/admin/duty-rules", {
    name: "Entry and approval",
    left: ["invoices.enter"],
    right: ["invoices.approve"],
    mode: "report",
  });

  function hire(name: string, manager_id?: string) {
    const email = `${unique(name.split(" ")[0].toLowerCase())}@example.com`;
    return tenant.addUser({ name, email, unit: "HAM", manager_id });
  }
  function grant(user: { id: string }, role: string, terms: object = {}) {
    return tenant.api("POST", "/admin/grants", { user_id: user.id, role, unit: "HAM", ...terms });
  }
  const mara = await hire("Mara Lindner");
  const jonas = await hire("Jonas Keller", mara.id);
  const lea = await hire("Lea Brandt", mara.id);
  await grant(jonas, "accountant");

  return {
    mara,
    jonas,
    lea,
    grant,
    /** Lets people ask their manager for the role. */
    offer(role: string, policy: object = {}) {
      return tenant.api("PUT", `/admin/request-policies/${role}`, { steps: [{ approver: "manager" }], ...policy });
    },
    async ask(user: { email: string }, request: object) {
      const body = { role: "approver", unit: "HAM", reason: "For the month's close", ...request };
      return tenant.api("POST", "/access/requests", body, await tenant.tokenOf(user.email));
    },
    /** Asks as the ERP would. */
    check(user: { id: string }, permission: string, amount: number) {
      return tenant.api("POST", "/access/check", { user_id: user.id, permission, unit: "HAM", ...euros(amount) });
    },
    openReview(review: object = {}) {
      return tenant.api("POST", "/admin/reviews", {
        name: "Fourth quarter",
        due_at: daysFromNow(14),
        reviewer: "manager",
        fallback_user_id: lea.id,
        on_silence: "keep",
        ...review,
      });
    },
  };
}
