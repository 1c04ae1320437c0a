import type { CSSProperties } from "react";
import { usePermissionLabel, useUnitName } from "../../access/catalogue";
import { GrantMarks } from "../../access/GrantMarks";
import { LimitOf } from "../../access/LimitOf";
import { heldThrough, stretch, whereOf } from "../../access/wording";
import type { Schema } from "../../api/client";
import { alphabetically, capitalised, DAY_MS, date, lastDay, moment } from "../../lib/format";
import { Avatar } from "../../ui/Avatar";
import { NameLink } from "../users/PersonLink";
import { Provenance } from "./Provenance";
import type { Period } from "./period";

type Row = Schema["AccessRow"];

/** Who held what, as bars across the period. `isWhole` if no more rows will come, so that sorting moves nothing later. */
export function Timeline({ rows, period, isWhole }: { rows: Row[]; period: Period; isWhole: boolean }) {
  const byPerson = [...Map.groupBy(rows, ({ user }) => user.id).values()];
  if (isWhole) byPerson.sort(([one], [other]) => alphabetically(one.user.name ?? "", other.user.name ?? ""));
  return (
    <div className="timeline">
      <Axis period={period} />
      {byPerson.map((held) => (
        <Person key={held[0].user.id} rows={held} period={period} />
      ))}
    </div>
  );
}

function Axis({ period: { from, to } }: { period: Period }) {
  const isOneDay = Date.parse(to) - Date.parse(from) < 1.5 * DAY_MS;
  return (
    <div className="timeline-axis" aria-hidden>
      <div>
        <span>{isOneDay ? moment(from) : date(from)}</span>
        <span>{isOneDay ? "Midnight" : lastDay(to)}</span>
      </div>
    </div>
  );
}

function Person({ rows, period }: { rows: Row[]; period: Period }) {
  const { id, name, email } = rows[0].user;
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
            {limit && ", up to"}
          </span>{" "}
          <LimitOf limit={limit} monetary={monetary} />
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

/** What still lasts is drawn up to now. */
function Bar({ row: { from, to, grant }, period }: { row: Row; period: Period }) {
  const start = Date.parse(period.from);
  const length = Date.parse(period.to) - start;
  const percent = (time: number) => Math.min(100, Math.max(0, ((time - start) / length) * 100));
  const left = percent(Date.parse(from));
  const right = percent(Math.min(Date.now(), to ? Date.parse(to) : Number.POSITIVE_INFINITY));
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
