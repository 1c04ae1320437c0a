import { counted } from "../lib/format";
import { Badge } from "../ui/Badge";
import { Progress } from "../ui/Progress";
import type { Review } from "./wording";

export const OPENING_POLL_MS = 2000;

export function ReviewStatus({ review: { status } }: { review: Review }) {
  if (status === "closed") return <Badge>Closed</Badge>;
  return status === "open" ? <Badge tone="good">Open</Badge> : <Badge tone="info">Opening</Badge>;
}

export function ReviewProgress({ review: { status, progress } }: { review: Review }) {
  const { total, kept, revoked } = progress;
  if (status === "opening") return <Progress label="Collecting the grants…" />;
  if (!total) return <span className="muted">No grants to review</span>;

  const decided = kept + revoked;
  return (
    <Progress
      label={`${decided.toLocaleString()} of ${counted(total, "grant")} decided`}
      done={decided}
      total={total}
    />
  );
}
