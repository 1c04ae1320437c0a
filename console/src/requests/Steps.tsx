import { Check, Circle, Clock, type LucideIcon, Minus, X } from "lucide-react";
import type { ReactNode } from "react";
import { date, moment } from "../lib/format";
import { Card, Titled } from "../ui/layout";
import { type AccessRequest, approverOf, nameOf } from "./wording";

type Decision = NonNullable<AccessRequest["steps"][number]["decision"]>;
type Stage = "done" | "refused" | "waiting" | "later" | "dropped";

const ICONS: Record<Stage, LucideIcon> = { done: Check, refused: X, waiting: Clock, later: Circle, dropped: Minus };
const NAMES_SHOWN = 4;
const anyOf = new Intl.ListFormat("en-GB", { type: "disjunction" });

/** The way of a request so far, and what is still to come. */
export function Steps({ request }: { request: AccessRequest }) {
  const { status, emergency, steps, sign_offs, asked_by, created_at, closed_at, lapses_at, cancellation } = request;
  const decisions = emergency ? sign_offs : steps.flatMap(({ decision }) => decision ?? []);
  const laterSteps = status === "pending" ? steps.slice(decisions.length + 1) : [];
  const closed = closed_at && moment(closed_at);
  return (
    <Card title="Where it stands" padded>
      <ol className="steps">
        <Step
          stage="done"
          title={`${emergency ? "Taken" : "Asked"} by ${nameOf(asked_by)}`}
          detail={moment(created_at)}
        />
        {decisions.map((decision) => (
          <Decided key={decision.at + decision.by_id} decision={decision} emergency={emergency} />
        ))}
        {cancellation && (
          <Step
            stage="dropped"
            title={`${emergency ? "Access ended" : "Cancelled"} by ${nameOf(cancellation.by)}`}
            detail={moment(cancellation.at)}
          />
        )}
        {status === "pending" && (
          <Step
            stage="waiting"
            title={`Waiting for ${waitingFor(request)}`}
            detail={lapses_at && `Without an answer, it lapses on ${date(lapses_at)}.`}
          />
        )}
        {status === "awaiting_review" && <Step stage="waiting" title={`To be signed off by ${waitingFor(request)}`} />}
        {laterSteps.map(({ approver, name }, index) => (
          <Step key={index} stage="later" title={approverOf(approver, name)} detail="Decides after that" />
        ))}
        {status === "cancelled" && !cancellation && <Step stage="dropped" title="Cancelled" detail={closed} />}
        {status === "lapsed" && <Step stage="dropped" title="Lapsed without an answer" detail={closed} />}
        {status === "approved" && !emergency && <Step stage="done" title="Access granted" />}
      </ol>
    </Card>
  );
}

function waitingFor({ waiting_for, may_decide }: AccessRequest): string {
  if (may_decide) return "you";
  const names = waiting_for.slice(0, NAMES_SHOWN).map(({ name }) => name);
  if (waiting_for.length > NAMES_SHOWN) names.push("another approver");
  return anyOf.format(names) || "an administrator";
}

function Decided({ decision: { decision, by, at, comment }, emergency }: { decision: Decision; emergency: boolean }) {
  const isApproval = decision === "approved";
  const approved = emergency ? "Signed off" : "Approved";
  return (
    <Step
      stage={isApproval ? "done" : "refused"}
      title={`${isApproval ? approved : "Rejected"} by ${nameOf(by)}`}
      detail={moment(at)}
    >
      {comment && <blockquote className="quote">{comment}</blockquote>}
    </Step>
  );
}

type StepProps = { stage: Stage; title: string; detail?: ReactNode; children?: ReactNode };

function Step({ stage, title, detail, children }: StepProps) {
  const Icon = ICONS[stage];
  return (
    <li data-stage={stage}>
      <Icon />
      <div>
        <Titled title={title} detail={detail} />
        {children}
      </div>
    </li>
  );
}
