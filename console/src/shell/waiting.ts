import { useQuery } from "@tanstack/react-query";
import { api, dataOf, type Schema } from "../api/client";
import type { Loadable } from "../ui/states";

export type Waiting = Schema["Waiting"];

export const WAITING_KEY = ["waiting"];

/** What waits for the user, and whether their organisation uses requests and cover at all. */
export function useWaiting(): Loadable<Waiting> {
  return useQuery({ queryKey: WAITING_KEY, queryFn: () => dataOf(api.GET("/api/v1/access/summary")) });
}
