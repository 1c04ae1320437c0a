import type { Schema } from "../../api/client";
import { counted } from "../../lib/format";

type Day = Schema["DayActivity"];

// The server counts days in UTC.
const dayNames = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", timeZone: "UTC" });
const nameOf = ({ day }: Day): string => dayNames.format(new Date(day));
const describe = (day: Day): string =>
  `${nameOf(day)}: ${counted(day.sign_ins, "sign-in")}, ${counted(day.failures, "failure")}`;

/** A round number at or above the highest bar, whose half is whole too. */
function topOfScale(highest: number): number {
  const step = 2 * 10 ** Math.floor(Math.log10(Math.max(highest / 2, 1)));
  return Math.max(step, Math.ceil(highest / step) * step);
}

export function ActivityChart({ days }: { days: Day[] }) {
  const top = topOfScale(Math.max(...days.map((day) => day.sign_ins + day.failures)));
  const total = (series: "sign_ins" | "failures") => days.reduce((sum, day) => sum + day[series], 0).toLocaleString();
  const height = (count: number) => ({ height: `${(100 * count) / top}%` });
  const labelled = days.filter((_, index) => [0, days.length >> 1, days.length - 1].includes(index));
  return (
    <>
      <div className="totals">
        <p className="total sign-ins">
          <strong>{total("sign_ins")}</strong>
          <small>Successful</small>
        </p>
        <p className="total failures">
          <strong>{total("failures")}</strong>
          <small>Failed</small>
        </p>
      </div>
      <div className="chart" role="img" aria-label={`Sign-ins by day. ${days.map(describe).join(". ")}`}>
        <div className="chart-scale">
          {[top, top / 2, 0].map((mark) => (
            <span key={mark}>{mark.toLocaleString()}</span>
          ))}
        </div>
        <div className="chart-plot">
          {days.map((day) => (
            <div key={day.day} title={describe(day)}>
              <span className="failures" style={height(day.failures)} />
              <span className="sign-ins" style={height(day.sign_ins)} />
            </div>
          ))}
        </div>
        <div className="chart-days">
          {labelled.map((day) => (
            <span key={day.day}>{nameOf(day)}</span>
          ))}
        </div>
      </div>
    </>
  );
}
