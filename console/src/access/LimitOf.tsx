import type { Schema } from "../api/client";
import { money } from "../lib/format";
import { Badge } from "../ui/Badge";

export function NoLimit() {
  return <Badge tone="warning">No limit</Badge>;
}

/** Shows nothing for access that has nothing to do with money. */
export function LimitOf({ limit, monetary }: { limit: Schema["Limit"] | null; monetary: boolean }) {
  if (limit) return <span className="nowrap">{money(limit)}</span>;
  return monetary ? <NoLimit /> : null;
}
