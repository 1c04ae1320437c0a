import type { Schema } from "../../../api/client";
import type { Step } from "./steps";

type Shift = Schema["AccessShift"];

/** Makes one of the items that have the same key, with the permissions of them all. */
function merged<T extends { permissions: string[] }>(items: T[], keyOf: (item: T) => unknown[]): T[] {
  const byKey = new Map<string, T>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    const earlier = byKey.get(key)?.permissions ?? [];
    byKey.set(key, { ...item, permissions: [...new Set([...earlier, ...item.permissions])] });
  }
  return [...byKey.values()];
}

/** One shift for each person and unit, in which no line comes twice. */
function byPersonAndUnit(shifts: Shift[]): Shift[] {
  return merged(shifts, ({ user, unit }) => [user.id, unit]).map((shift) => {
    const alike = shifts.filter(({ user, unit }) => user.id === shift.user.id && unit === shift.unit);
    const terms = merged(
      alike.flatMap((one) => one.terms),
      ({ monetary, limit, starts_at, expires_at }) => [monetary, limit, starts_at, expires_at],
    );
    return { ...shift, terms };
  });
}

/** The steps' dry runs as one. Each ran alone, so it may have found a conflict with a grant that another step ends. */
export function combined(previews: Schema["Preview"][], steps: Step[]): Schema["Preview"] {
  const ended = new Set(steps.filter(({ fate }) => fate === "end").map(({ grant }) => grant.id));
  const remains = ({ left, right }: Schema["Violation"]) => !ended.has(left.grant_id) && !ended.has(right.grant_id);
  return {
    gains: byPersonAndUnit(previews.flatMap(({ gains }) => gains)),
    losses: byPersonAndUnit(previews.flatMap(({ losses }) => losses)),
    conflicts: previews.flatMap(({ conflicts }) => conflicts).filter(remains),
    truncated: previews.some(({ truncated }) => truncated),
  };
}

/** Anyone else who loses access by a move had it as cover for the mover. */
export function deputiesIn({ losses }: Schema["Preview"], mover: Schema["User"]): Schema["Person"][] {
  const others = losses.map(({ user }) => user).filter(({ id }) => id !== mover.id);
  return [...new Map(others.map((person) => [person.id, person])).values()];
}
