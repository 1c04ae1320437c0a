import type { Schema } from "../api/client";

type Shift = Schema["AccessShift"];

/** A permission's new name, or a unit's new code. */
export type Renaming = { of: "permission" | "unit"; from: string; to: string };

type Shifts = { gains: Shift[]; losses: Shift[]; keepers: Schema["Person"][] };

type Entitlement = { user: Schema["Person"]; unit: string | null; permission: string };

function entitlementsIn({ user, unit, permissions }: Shift): Entitlement[] {
  return permissions.map((permission) => ({ user, unit, permission }));
}

/**
 * A dry run lists a renaming as a loss under the old name and a gain under the new one. This takes those pairs out,
 * which leaves the real gains and losses, and names the people who merely keep their access.
 */
export function withoutRenaming({ gains, losses }: Schema["Preview"], renaming?: Renaming): Shifts {
  if (!renaming || renaming.from === renaming.to) return { gains, losses, keepers: [] };
  const { of, from, to } = renaming;

  function keyOf(entitlement: Entitlement): string {
    const isNewName = entitlement[of]?.toLowerCase() === to.toLowerCase();
    const asBefore = isNewName ? { ...entitlement, [of]: from } : entitlement;
    return JSON.stringify([asBefore.user.id, asBefore.unit, asBefore.permission]);
  }

  const gained = new Set(gains.flatMap(entitlementsIn).map(keyOf));
  const kept = losses.flatMap(entitlementsIn).filter((lost) => gained.has(keyOf(lost)));
  const keptKeys = new Set(kept.map(keyOf));

  function remainder(shift: Shift): Shift[] {
    const shifted = entitlementsIn(shift).filter((entitlement) => !keptKeys.has(keyOf(entitlement)));
    const permissions = shifted.map(({ permission }) => permission);
    const terms = shift.terms
      .map((term) => ({ ...term, permissions: term.permissions.filter((name) => permissions.includes(name)) }))
      .filter((term) => term.permissions.length > 0);
    return permissions.length ? [{ ...shift, permissions, terms }] : [];
  }

  const keepers = new Map(kept.map(({ user }) => [user.id, user]));
  return { gains: gains.flatMap(remainder), losses: losses.flatMap(remainder), keepers: [...keepers.values()] };
}
