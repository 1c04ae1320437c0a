import type { Schema } from "../api/client";
import { lastDay } from "../lib/format";
import { Badge, Status } from "../ui/Badge";
import { Titled } from "../ui/layout";

type Grant = Schema["Grant"];

const NOT_IN_EFFECT: Record<NonNullable<Grant["not_in_effect"]>, string> = {
  user_suspended: "The account is suspended",
  user_deleted: "The account is deleted",
  user_left: "They have left",
  owner_inactive: "The person they cover for is suspended or has left",
};

export function GrantStatus({ grant }: { grant: Grant }) {
  if (grant.not_in_effect) {
    return <Titled title={<Badge tone="warning">Not in effect</Badge>} detail={NOT_IN_EFFECT[grant.not_in_effect]} />;
  }
  const ending = [grant.ended_by_name && `By ${grant.ended_by_name}`, grant.end_reason].filter(Boolean).join(": ");
  const review = grant.review_due_at && `Ends ${lastDay(grant.review_due_at)} unless a reviewer keeps it`;
  return <Titled title={<Status status={grant.status} />} detail={ending || review} />;
}
