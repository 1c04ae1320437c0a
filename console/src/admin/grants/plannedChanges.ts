import { useQueries } from "@tanstack/react-query";
import type { Schema } from "../../api/client";
import { accessOf } from "../users/requests";

type Grant = Schema["Grant"];

/** For each of these grants, finds the one that waits to take over from it, if any does. */
export function usePlannedChanges(grants: Grant[]): (grant: Grant) => Grant | undefined {
  // Only a grant whose end someone has arranged can have one.
  const holders = new Set(grants.filter(({ ended_by }) => ended_by).map(({ user_id }) => user_id));
  const held = useQueries({ queries: [...holders].map((holder) => accessOf(holder)) });
  return ({ id }) => held.flatMap(({ data }) => data ?? []).find(({ replaces }) => replaces === id);
}
