import { Ticket } from "lucide-react";
import type { ReactNode } from "react";
import { usePermissionLabel, useUnitName } from "../../access/catalogue";
import { GrantMarks } from "../../access/GrantMarks";
import { GrantStatus } from "../../access/GrantStatus";
import { LimitOf } from "../../access/LimitOf";
import { period, placeOf } from "../../access/wording";
import { api, type Schema } from "../../api/client";
import { usePages } from "../../api/queries";
import type { paths } from "../../api/schema";
import { Titled } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { idOf, PagedTable } from "../../ui/Table";
import { useSelection } from "../../ui/useSelection";
import { NameLink } from "../users/PersonLink";
import { ChangeGrant } from "./ChangeGrant";
import { EndGrant } from "./EndGrant";
import { SelectedGrants, useGrantName } from "./SelectedGrants";

type Grant = Schema["Grant"];
export type GrantFilter = NonNullable<paths["/api/v1/admin/grants"]["get"]["parameters"]["query"]>;

export function useGrants(filter: GrantFilter) {
  return usePages(["grants", filter], (paging) =>
    api.GET("/api/v1/admin/grants", { params: { query: { ...filter, ...paging } } }),
  );
}

type Props = { filter: GrantFilter; frozen?: boolean; empty?: ReactNode };

export function GrantTable({ filter, frozen, empty = <Empty icon={Ticket} title="No grants here" /> }: Props) {
  const unitName = useUnitName();
  const grants = useGrants(filter);
  const endable = frozen ? [] : (grants.data ?? []).filter((grant) => grant.may_end);
  const selection = useSelection(filter.user_id ? [] : endable, idOf);
  return (
    <>
      <PagedTable
        pages={grants}
        rowKey={idOf}
        rowName={useGrantName()}
        selection={selection}
        empty={empty}
        columns={{
          ...(!filter.user_id && { Person: ({ user }: Grant) => (user ? <NameLink person={user} /> : "Erased") }),
          Access: (grant) => <Given grant={grant} />,
          Where: (grant) => placeOf(grant, unitName),
          Limit: ({ limit, monetary }) => <LimitOf limit={limit} monetary={monetary} />,
          When: (grant) => <When grant={grant} />,
          Status: (grant) => <GrantStatus grant={grant} />,
        }}
        actions={endable.length ? (grant) => <Actions grant={grant} /> : undefined}
      />
      <SelectedGrants selection={selection} />
    </>
  );
}

function Given({ grant }: { grant: Grant }) {
  const { role, permission, exception, reason, gives_nothing } = grant;
  const label = usePermissionLabel();
  const title = (
    <span className="marked">
      {role ?? label(permission ?? "")} <GrantMarks grant={grant} />
    </span>
  );
  const note = exception ? `${exception.rule}: ${exception.reason}` : reason;
  return <Titled title={title} detail={note ?? (gives_nothing && "Gives no permissions")} />;
}

function When({ grant }: { grant: Grant }) {
  // A narrow column breaks between the two dates before it breaks within one.
  const [start, end] = period(grant).split(" to ");
  return (
    <div className="noted">
      <span className="unbroken">{start}</span> {end && <span className="unbroken">to {end}</span>}
      {grant.granted_by_name && (
        <small>
          {grant.replaces ? "Changed" : "Granted"} by {grant.granted_by_name}
        </small>
      )}
    </div>
  );
}

function Actions({ grant }: { grant: Grant }) {
  return (
    <>
      {grant.may_change && <ChangeGrant grant={grant} />}
      {grant.may_end && <EndGrant grant={grant} />}
    </>
  );
}
