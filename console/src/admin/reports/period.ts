import { date, dayOf, endOfDay, lastDay, startOfDay, today } from "../../lib/format";

export const PERIODS = {
  "": "Last quarter",
  quarter: "This quarter",
  year: "A year",
  day: "A day",
  dates: "Own dates",
};

/** `to` is excluded. */
export type Period = { from: string; to: string };

/** What the address says of the period. `from` is a day, or the very moment at which the history starts. */
export type PeriodChoice = { kind?: string; year?: string; day?: string; from?: string; to?: string };

function quarter(offset: number): Period {
  const now = new Date();
  const firstMonth = (Math.floor(now.getMonth() / 3) + offset) * 3;
  const startOfMonth = (month: number) => new Date(now.getFullYear(), month).toISOString();
  return { from: startOfMonth(firstMonth), to: startOfMonth(firstMonth + 3) };
}

const isMoment = (text: string): boolean => text.includes("T") && !Number.isNaN(Date.parse(text));

/** Undefined while a date is missing or is none. */
function between(first: string | undefined, last: string): Period | undefined {
  const from = first && isMoment(first) ? first : startOfDay(first);
  const to = endOfDay(last);
  return from && to ? { from, to } : undefined;
}

export const thisYear = (): string => String(new Date().getFullYear());

export const firstDayOf = ({ from }: PeriodChoice): string | undefined => (from && isMoment(from) ? dayOf(from) : from);

export function periodOf({
  kind,
  year = thisYear(),
  day = today(),
  from,
  to = today(),
}: PeriodChoice): Period | undefined {
  switch (kind) {
    case "quarter":
      return quarter(0);
    case "year":
      return between(`${year}-01-01`, `${year}-12-31`);
    case "day":
      return between(day, day);
    case "dates":
      return between(from, to);
    default:
      return quarter(-1);
  }
}

/** "from 1 Jul 2026 to 30 Sept 2026". What is yet to come is not told. */
export function periodInWords({ from, to }: Period): string {
  if (date(from) === lastDay(to)) return `on ${date(from)}`;
  return `from ${date(from)} to ${Date.parse(to) > Date.now() ? "today" : lastDay(to)}`;
}
