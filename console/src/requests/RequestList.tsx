import { Hand, Siren } from "lucide-react";
import type { ReactNode } from "react";
import { useUnitName } from "../access/catalogue";
import { conditions } from "../access/wording";
import { capitalised, date } from "../lib/format";
import { LinkRow } from "../ui/LinkRow";
import { Paged } from "../ui/Table";
import type { useRequests } from "./queries";
import { RequestStatus } from "./RequestStatus";
import { type AccessRequest, headline, pathOf } from "./wording";

export function RequestRow({ request }: { request: AccessRequest }) {
  const unitName = useUnitName();
  // The hours of an emergency are on its page. As days, they would only repeat the date.
  const terms = request.emergency ? { ...request, starts_at: null, expires_at: null } : request;
  return (
    <LinkRow
      href={pathOf(request)}
      icon={request.emergency ? Siren : Hand}
      title={headline(request)}
      detail={capitalised(conditions(terms, unitName))}
    >
      <span className="link-row-aside">
        <RequestStatus request={request} />
        <small>{date(request.created_at)}</small>
      </span>
    </LinkRow>
  );
}

type Props = { pages: ReturnType<typeof useRequests>; empty: ReactNode };

export function RequestList({ pages, empty }: Props) {
  return (
    <Paged pages={pages}>
      {(requests) =>
        requests.length ? requests.map((request) => <RequestRow key={request.id} request={request} />) : empty
      }
    </Paged>
  );
}
