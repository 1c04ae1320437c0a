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

function endingOf({ ended_at, ended_by_name, end_reason }: Grant): string | null {
  if (!ended_at) return ended_by_name && `End set by ${ended_by_name}`;
  return [ended_by_name && `By ${ended_by_name}`, end_reason].filter(Boolean).join(": ");
}

export function GrantStatus({ grant }: { grant: Grant }) {
  if (grant.not_in_effect) {
    return (
      <Titled
        title={
          <Badge tone="warning">
            <span className="nowrap">Not in effect</span>
          </Badge>
        }
        detail={NOT_IN_EFFECT[grant.not_in_effect]}
      />
    );
  }
  const review = grant.review_due_at && `Ends ${lastDay(grant.review_due_at)} unless a reviewer keeps it`;
  return <Titled title={<Status status={grant.status} />} detail={endingOf(grant) || review} />;
}
