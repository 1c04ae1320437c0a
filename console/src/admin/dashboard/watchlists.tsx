import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { granted, violationKey } from "../../access/wording";
import { api } from "../../api/client";
import { usePages } from "../../api/queries";
import { DAY_MS, lastDay } from "../../lib/format";
import { Card, Row } from "../../ui/layout";
import { Empty, type Loadable, Loaded } from "../../ui/states";
import { Standing, useViolations } from "../duties/Violations";
import { expiringSoon } from "../grants/Grants";
import { useGrants } from "../grants/GrantTable";
import { usePlannedChanges } from "../grants/plannedChanges";
import { Unlock } from "../users/Lifecycle";
import { NameLink } from "../users/PersonLink";

export const SHOWN = 5;

export function SeeAll({ href, title }: { href: string; title: string }) {
  return (
    <Link href={href} aria-label={`See all: ${title}`}>
      See all
    </Link>
  );
}

type Props<T> = { title: string; all: string; calm: string; list: Loadable<T[]>; children: (item: T) => ReactNode };

/** The first few of a list that wants attention, and a link to all of it. */
function Watchlist<T>({ title, all, calm, list, children }: Props<T>) {
  return (
    <Card title={title} actions={!!list.data?.length && <SeeAll href={all} title={title} />}>
      <Loaded query={list}>
        {(items) => (items.length ? items.slice(0, SHOWN).map(children) : <Empty icon={CircleCheck} title={calm} />)}
      </Loaded>
    </Card>
  );
}

export function Leavers() {
  const leavers = usePages(["leavers"], () => {
    const leaves_before = new Date(Date.now() + 30 * DAY_MS).toISOString();
    const query = { leaves_before, status: "active", sort: "leaves_at", limit: SHOWN } as const;
    return api.GET("/api/v1/admin/users", { params: { query } });
  });
  return (
    <Watchlist title="Leaving soon" all="/admin/users?status=leaving" calm="Nobody in the next 30 days" list={leavers}>
      {(user) => (
        <Row key={user.id} title={<NameLink person={user} />} detail={user.unit_name ?? user.email}>
          <small>{user.leaves_at && `Last day ${lastDay(user.leaves_at)}`}</small>
        </Row>
      )}
    </Watchlist>
  );
}

export function LockedAccounts() {
  const locked = usePages(["locked"], () =>
    api.GET("/api/v1/admin/users", { params: { query: { status: "locked", limit: SHOWN } } }),
  );
  return (
    <Watchlist title="Locked accounts" all="/admin/users?status=locked" calm="Nobody is locked out" list={locked}>
      {(user) => (
        <Row key={user.id} title={<NameLink person={user} />} detail={user.email}>
          <Unlock user={user} />
        </Row>
      )}
    </Watchlist>
  );
}

export function ExpiringGrants() {
  const grants = useGrants(expiringSoon());
  const plannedChangeOf = usePlannedChanges(grants.data ?? []);
  const ending = grants.data?.filter((grant) => !plannedChangeOf(grant));
  const data = ending?.toSorted((one, other) => String(one.expires_at).localeCompare(String(other.expires_at)));
  return (
    <Watchlist
      title="Grants about to end"
      all="/admin/grants?view=expiring"
      calm="None in the next 30 days"
      list={{ ...grants, data }}
    >
      {(grant) => (
        <Row key={grant.id} title={grant.user && <NameLink person={grant.user} />} detail={granted(grant)}>
          <small>{grant.expires_at && lastDay(grant.expires_at)}</small>
        </Row>
      )}
    </Watchlist>
  );
}

export function OpenViolations() {
  return (
    <Watchlist title="Duty violations" all="/admin/duties/violations" calm="No violations" list={useViolations()}>
      {(violation) => (
        <Row key={violationKey(violation)} title={<NameLink person={violation.user} />} detail={violation.rule.name}>
          <Standing violation={violation} />
        </Row>
      )}
    </Watchlist>
  );
}
