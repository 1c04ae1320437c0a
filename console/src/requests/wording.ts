import type { Schema } from "../api/client";

export type AccessRequest = Schema["AccessRequest"];

export const POLICIES_PATH = "/admin/requests/policies";

export const pathOf = ({ id }: AccessRequest): string => `/account/requests/${id}`;

export const nameOf = (person: Schema["Person"] | null | undefined): string => person?.name ?? "An erased person";

export const STATUSES: Record<AccessRequest["status"], string> = {
  pending: "Waiting",
  awaiting_review: "To sign off",
  approved: "Approved",
  rejected: "Rejected",
  cancelled: "Cancelled",
  lapsed: "Lapsed",
};

export function statusOf({ status, emergency }: AccessRequest): string {
  return emergency && status === "approved" ? "Signed off" : STATUSES[status];
}

/** "Ann Lee asks for approver" */
export function headline({ user, user_id, asked_by, role, emergency, status }: AccessRequest): string {
  if (emergency) return `${nameOf(user)} took ${role} in an emergency`;
  const asks = status === "pending" ? "asks" : "asked";
  if (asked_by && asked_by.id !== user_id) return `${asked_by.name} ${asks} for ${role} for ${nameOf(user)}`;
  return `${nameOf(user)} ${asks} for ${role}`;
}

/** `name` is that of the user or the role. */
export function approverOf(approver: string, name: string | null | undefined): string {
  if (approver === "manager") return "The person's manager";
  if (approver === "role") return `Someone with the role ${name}`;
  return name ?? "An erased person";
}
