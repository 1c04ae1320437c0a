import { usePermissionLabel, useUnitName } from "../access/catalogue";
import { GrantMarks } from "../access/GrantMarks";
import { NoLimit } from "../access/LimitOf";
import { conditions } from "../access/wording";
import { NameLink } from "../admin/users/PersonLink";
import { capitalised, DAY_MS, date } from "../lib/format";
import { nameOf } from "../requests/wording";
import { Badge } from "../ui/Badge";
import { Titled } from "../ui/layout";
import { DECISIONS, type ReviewItem } from "./wording";

type Props = { item: ReviewItem };

/** An account that nobody has signed in to for this long is pointed out. */
const IDLE_MS = 90 * DAY_MS;
const TONES = { pending: "info", keep: "good", revoke: "bad", not_reviewed: "warning" } as const;

export function Holder({ item: { user, hints } }: Props) {
  const signIn = hints.last_sign_in_at && <span className="nowrap">Last sign-in {date(hints.last_sign_in_at)}</span>;
  return <Titled title={user ? <NameLink person={user} /> : nameOf(user)} detail={signIn} />;
}

export function Access({ item: { grant } }: Props) {
  const unitName = useUnitName();
  const label = usePermissionLabel();
  const title = (
    <>
      {grant.role ?? label(grant.permission ?? "")} <GrantMarks grant={grant} />
    </>
  );
  return <Titled title={title} detail={capitalised(conditions(grant, unitName))} />;
}

/** The reasons to look twice. Null without any, so that a phone leaves the line out. */
export function hintsOf({ hints: { conflicts, no_limit, moved_at, last_sign_in_at } }: ReviewItem) {
  const rules = [...new Set(conflicts.map(({ rule }) => rule.name))];
  const isIdle = !last_sign_in_at || Date.now() - Date.parse(last_sign_in_at) > IDLE_MS;
  if (!rules.length && !no_limit && !moved_at && !isIdle) return null;
  return (
    <span className="chips">
      {rules.map((rule) => (
        <Badge key={rule} tone="bad">
          Conflict: {rule}
        </Badge>
      ))}
      {no_limit && <NoLimit />}
      {moved_at && <Badge tone="warning">Moved {date(moved_at)}</Badge>}
      {isIdle && <Badge>{last_sign_in_at ? "No sign-in for 90 days" : "Never signed in"}</Badge>}
    </span>
  );
}

export function DecisionBadge({ decision }: { decision: keyof typeof DECISIONS }) {
  return <Badge tone={TONES[decision]}>{DECISIONS[decision]}</Badge>;
}

export function Outcome({ item: { decision, decided_by, decided_at, reviewer, comment } }: Props) {
  const who = decided_by ?? reviewer;
  const byWhom = [who?.name, decided_at && date(decided_at)].filter(Boolean).join(", ");
  return (
    <Titled
      title={<DecisionBadge decision={decision ?? "pending"} />}
      detail={comment ? `${byWhom}: ${comment}` : byWhom}
    />
  );
}
