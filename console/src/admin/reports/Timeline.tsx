import type { CSSProperties } from "react";
import { usePermissionLabel, useUnitName } from "../../access/catalogue";
import { GrantMarks } from "../../access/GrantMarks";
import { NoLimit } from "../../access/LimitOf";
import { heldThrough, stretch, whereOf } from "../../access/wording";
import type { Schema } from "../../api/client";
import { alphabetically, capitalised, DAY_MS, date, isFuture, lastDay, moment, money } from "../../lib/format";
import { Avatar } from "../../ui/Avatar";
import { NameLink } from "../users/PersonLink";
import { Provenance } from "./Provenance";
import type { Period } from "./period";

type Row = Schema["AccessRow"];

/** Who held what, as bars across the period. `isWhole` if no more rows will come, so that sorting moves nothing later. */
export function Timeline({ rows, period, isWhole }: { rows: Row[]; period: Period; isWhole: boolean }) {
  const holders = [...new Map(rows.map(({ user }) => [user.id, user])).values()];
  if (isWhole) holders.sort((one, other) => alphabetically(one.name ?? "", other.name ?? ""));
  const rowsOf = Map.groupBy(rows, ({ user }) => user.id);
  // Drawn further than now, what still lasts would seem to have ended.
  const isRunning = isFuture(period.to);
  const past = { ...period, to: isRunning ? new Date().toISOString() : period.to };
  return (
    <div className="timeline">
      <Axis period={period} isRunning={isRunning} />
      {holders.map((user) => (
        <Person key={user.id} user={user} rows={rowsOf.get(user.id) ?? []} period={past} />
      ))}
    </div>
  );
}

function Axis({ period: { from, to }, isRunning }: { period: Period; isRunning: boolean }) {
  const isOneDay = Date.parse(to) - Date.parse(from) < 1.5 * DAY_MS;
  const end = isOneDay ? "Midnight" : lastDay(to);
  return (
    <div className="timeline-axis" aria-hidden>
      <div>
        <span>{isOneDay ? moment(from) : date(from)}</span>
        <span>{isRunning ? "Now" : end}</span>
      </div>
    </div>
  );
}

function Person({ user: { id, name, email }, rows, period }: { user: Row["user"]; rows: Row[]; period: Period }) {
  const inOrder = rows.toSorted((one, other) => Date.parse(one.from) - Date.parse(other.from));
  return (
    <article className="timeline-person" aria-label={name ?? "An erased person"}>
      <header>
        <Avatar name={name ?? ""} />
        <h3>{name ? <NameLink person={{ id, name, email: email ?? "" }} /> : "An erased person"}</h3>
        <small>{email ?? id}</small>
      </header>
      <ul>
        {inOrder.map((row) => (
          <Holding key={[row.grant.id, row.from, row.unit].join()} row={row} period={period} />
        ))}
      </ul>
    </article>
  );
}

function Holding({ row, period }: { row: Row; period: Period }) {
  const { grant, path, limit, monetary } = row;
  const unitName = useUnitName();
  const label = usePermissionLabel();
  return (
    <li className="timeline-holding">
      <div>
        <p className="marked">
          <strong>
            {grant.permission ? label(grant.permission) : heldThrough(path.length ? path : [grant.role ?? ""])}
          </strong>{" "}
          <GrantMarks grant={grant} />
        </p>
        <p className="marked">
          <span>
            {capitalised(whereOf(row, unitName))}
            {limit && `, up to ${money(limit)}`}
          </span>{" "}
          {monetary && !limit && <NoLimit />}
        </p>
      </div>
      <div className="timeline-stretch">
        <Bar row={row} period={period} />
        <small>{stretch(row.from, row.to, grant)}</small>
      </div>
      <Provenance grant={grant} />
    </li>
  );
}

function Bar({ row: { from, to, grant }, period }: { row: Row; period: Period }) {
  const start = Date.parse(period.from);
  const length = Date.parse(period.to) - start;
  const percent = (time: number) => Math.min(100, Math.max(0, ((time - start) / length) * 100));
  const left = percent(Date.parse(from));
  const right = to ? percent(Date.parse(to)) : 100;
  return (
    <div className="timeline-track" aria-hidden>
      <span
        data-emergency={grant.emergency}
        data-cover={!!grant.delegated_from}
        style={{ "--from": `${left}%`, width: `${Math.max(0, right - left)}%` } as CSSProperties}
      />
    </div>
  );
}
