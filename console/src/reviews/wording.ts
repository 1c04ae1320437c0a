import { granted } from "../access/wording";
import type { Schema } from "../api/client";
import { nameOf } from "../requests/wording";

export type Review = Schema["Review"];
export type ReviewItem = Schema["ReviewItem"];

export const REVIEWS_PATH = "/admin/reviews";

/** "Ann Lee: approver" */
export const itemName = ({ user, grant }: ReviewItem): string => `${nameOf(user)}: ${granted(grant)}`;

/** Neither the grant nor one that took over from it gives access any more. */
export function hasEnded({ grant, successors }: ReviewItem): boolean {
  return [grant, ...successors].every(({ status }) => status === "ended" || status === "expired");
}

export const SILENCE: Record<Review["on_silence"], string> = {
  keep: "The access stays",
  revoke: "The access ends",
};

export const DECISIONS = { pending: "Waiting", keep: "Kept", revoke: "Revoked", not_reviewed: "Not reviewed" };

export const everyMonths = (months: number): string => (months === 1 ? "Every month" : `Every ${months} months`);
