import { ClipboardCheck } from "lucide-react";
import { counted } from "../../lib/format";
import { useRequests } from "../../requests/queries";
import { RequestRow } from "../../requests/RequestList";
import { useWaiting, type Waiting } from "../../shell/waiting";
import { LinkRow } from "../../ui/LinkRow";
import { Card } from "../../ui/layout";
import { Loaded } from "../../ui/states";
import { SeeAll, SHOWN } from "./watchlists";

export function WaitingForMe() {
  const waiting = useWaiting().data;
  if (!waiting) return null;

  const toDecide = waiting.requests + waiting.emergencies;
  if (!toDecide && !waiting.review_items) return null;
  const title = "Waiting for you";
  return (
    <Card title={title} actions={toDecide > SHOWN && <SeeAll href="/account/requests" title={title} />}>
      {toDecide > 0 && <Inbox />}
      {waiting.review_items > 0 && <ReviewItems waiting={waiting} />}
    </Card>
  );
}

function Inbox() {
  return (
    <Loaded query={useRequests({ box: "inbox" })}>
      {(requests) =>
        requests
          .toSorted((one, other) => Number(other.emergency) - Number(one.emergency))
          .slice(0, SHOWN)
          .map((request) => <RequestRow key={request.id} request={request} />)
      }
    </Loaded>
  );
}

function ReviewItems({ waiting }: { waiting: Waiting }) {
  return (
    <LinkRow
      href="/account/reviews"
      icon={ClipboardCheck}
      title={`${counted(waiting.review_items, "grant")} to review`}
      detail="Confirm who still needs their access"
    />
  );
}

/** For those who oversee access: the emergencies that someone else has yet to sign off. */
export function OpenEmergencies() {
  const open = useRequests({ box: "all", status: "awaiting_review" }).data?.filter(({ may_decide }) => !may_decide);
  if (!open?.length) return null;
  const title = "Emergencies not signed off";
  return (
    <Card title={title} actions={<SeeAll href="/admin/requests?status=awaiting_review" title={title} />}>
      {open.slice(0, SHOWN).map((request) => (
        <RequestRow key={request.id} request={request} />
      ))}
    </Card>
  );
}
