import { queryOptions } from "@tanstack/react-query";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { wholeList } from "../../api/queries";
import type { DryRun } from "../../ui/Action";

export function userQuery(id: string) {
  return queryOptions({ queryKey: ["user", id], queryFn: () => dataOf(api.GET("/api/v1/admin/users/{id}", byId(id))) });
}

export function changeUser(id: string, body: Schema["UserPatch"], query: DryRun = {}) {
  return dataOf(api.PATCH("/api/v1/admin/users/{id}", { ...byId(id, query), body }));
}

export function suspend(id: string, reason: string | undefined, query: DryRun = {}) {
  return dataOf(api.POST("/api/v1/admin/users/{id}/suspend", { ...byId(id, query), body: { reason } }));
}

/** Someone's present and coming grants, but for those that give nothing. */
export function accessOf(user_id: string) {
  const list = wholeList(`access of ${user_id}`, (paging) =>
    api.GET("/api/v1/admin/grants", { params: { query: { user_id, live: true, gives_access: true, ...paging } } }),
  );
  return { ...list, staleTime: 0, gcTime: 0 };
}
