import { usePermissionLabel, useUnitName } from "../access/catalogue";
import { GrantMarks } from "../access/GrantMarks";
import { NoLimit } from "../access/LimitOf";
import { conditions } from "../access/wording";
import { NameLink } from "../admin/users/PersonLink";
import { capitalised, DAY_MS, date } from "../lib/format";
import { nameOf } from "../requests/wording";
import { Badge } from "../ui/Badge";
import { Titled } from "../ui/layout";
import { DECISIONS, hasEnded, type ReviewItem } from "./wording";

type Props = { item: ReviewItem };

/** An account that nobody has signed in to for this long is pointed out. */
const IDLE_MS = 90 * DAY_MS;
const TONES = { pending: "info", keep: "good", revoke: "bad", not_reviewed: "warning" } as const;

export function Holder({ item: { user, hints } }: Props) {
  const signIn = hints.last_sign_in_at && <span className="nowrap">Last sign-in {date(hints.last_sign_in_at)}</span>;
  return <Titled title={user ? <NameLink person={user} /> : nameOf(user)} detail={signIn} />;
}

export function Access({ item }: Props) {
  const { grant, successors, decision } = item;
  const unitName = useUnitName();
  const label = usePermissionLabel();
  // Of any other decision, the outcome tells that the access ended.
  const seemsHeld = !decision || decision === "keep";
  const title = (
    <>
      {grant.role ?? label(grant.permission ?? "")} <GrantMarks grant={grant} />
      {seemsHeld && hasEnded(item) && <Badge>Ended since</Badge>}
    </>
  );
  return (
    <>
      <Titled title={title} detail={capitalised(conditions(grant, unitName))} />
      {successors.map((successor) => (
        <p key={successor.id} className="caution">
          <strong>
            Changed since: {successor.status === "active" && "now "}
            {conditions(successor, unitName)}
          </strong>
        </p>
      ))}
    </>
  );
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

export function Outcome({ item }: Props) {
  return <Titled title={<DecisionBadge decision={item.decision ?? "pending"} />} detail={outcomeOf(item)} />;
}

function outcomeOf(item: ReviewItem): string {
  const { decision, decided_by, decided_at, reviewer, comment } = item;
  if (!decision) return reviewer?.name ?? "Falls to another admin: nobody reviews their own access";
  if (decision === "not_reviewed") return hasEnded(item) ? "The access has ended" : "The access stays";
  const byWhom = [(decided_by ?? reviewer)?.name, decided_at && date(decided_at)].filter(Boolean).join(", ");
  return comment ? `${byWhom}: ${comment}` : byWhom;
}
