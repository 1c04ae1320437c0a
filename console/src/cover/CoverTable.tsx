import type { ReactNode } from "react";
import { useUnitName } from "../access/catalogue";
import { conditions, granted } from "../access/wording";
import { api, byId, dataOf, type Schema } from "../api/client";
import { usePages } from "../api/queries";
import type { paths } from "../api/schema";
import { capitalised, date, lastDay } from "../lib/format";
import { nameOf } from "../requests/wording";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { Badge } from "../ui/Badge";
import { Titled } from "../ui/layout";
import { idOf, PagedTable } from "../ui/Table";

type Delegation = Schema["Delegation"];
type CoverFilter = NonNullable<paths["/api/v1/access/delegations"]["get"]["parameters"]["query"]>;

const STATUSES: Record<Delegation["status"], ReactNode> = {
  scheduled: <Badge tone="info">Coming</Badge>,
  active: <Badge tone="good">Active</Badge>,
  paused: <Titled title={<Badge tone="warning">Paused</Badge>} detail="Its owner's account is not active" />,
  expired: <Badge>Over</Badge>,
  ended: <Badge>Ended early</Badge>,
};

export function useCover(filter: CoverFilter) {
  return usePages(["cover", filter], (paging) =>
    api.GET("/api/v1/access/delegations", { params: { query: { ...filter, ...paging } } }),
  );
}

/** "Bea Hoffmann covers for you" */
function whoCovers({ from, from_user_id, to, to_user_id }: Delegation, readerId: string): string {
  if (to_user_id === readerId) return `You cover for ${nameOf(from)}`;
  return `${nameOf(to)} covers for ${from_user_id === readerId ? "you" : nameOf(from)}`;
}

function daysOf({ starts_at, created_at, expires_at }: Delegation): string {
  return `${date(starts_at ?? created_at)} to ${lastDay(expires_at)}`;
}

export function CoverTable({ pages, empty }: { pages: ReturnType<typeof useCover>; empty: ReactNode }) {
  const { user } = useSession();
  const unitName = useUnitName();
  // The days have a column of their own.
  const termsOf = (grant: Schema["Grant"]) => conditions({ ...grant, starts_at: null, expires_at: null }, unitName);
  return (
    <PagedTable
      pages={pages}
      rowKey={idOf}
      empty={empty}
      columns={{
        Who: (cover) => <Titled title={whoCovers(cover, user.id)} detail={cover.reason} />,
        When: daysOf,
        Access: ({ grants }) =>
          grants.map((grant) => <Titled key={grant.id} title={granted(grant)} detail={capitalised(termsOf(grant))} />),
        Status: ({ status }) => STATUSES[status],
      }}
      actions={(cover) =>
        cover.may_end && (
          <Action
            label="End"
            title="End this cover?"
            intro={`${whoCovers(cover, user.id)}, ${daysOf(cover)}.`}
            submit="End cover"
            danger
            reviewed
            done="Cover ended"
            save={(_, query) => dataOf(api.DELETE("/api/v1/access/delegations/{id}", byId(cover.id, query)))}
          />
        )
      }
    />
  );
}
