import createClient from "openapi-fetch";
import { tenantPrefix } from "../lib/address";
import { Refusal } from "./refusal";
import type { components, paths } from "./schema";

export type Schema = components["schemas"];

/** The public API of the tenant in the address. Every failure is thrown as a `Refusal`. */
export const api = createClient<paths>({ baseUrl: tenantPrefix });

api.use({
  async onResponse({ response }) {
    if (!response.ok) throw await Refusal.of(response);
  },
  onError: () => Refusal.unanswered(),
});

/** The JSON of an answer. Some lists can also be text, but only when asked for a `format`. */
export async function bodyOf<Body>(request: Promise<{ data?: Body | string }>): Promise<Body> {
  return (await request).data as Body;
}

export async function dataOf<Body extends { data: unknown }>(
  request: Promise<{ data?: Body | string }>,
): Promise<Body["data"]> {
  return (await bodyOf<Body>(request)).data;
}

/** The options of a request about one object. */
export function byId<Id>(id: Id): { params: { path: { id: Id } } };
export function byId<Id, Query>(id: Id, query: Query): { params: { path: { id: Id }; query: Query } };
export function byId(id: unknown, query?: unknown) {
  return { params: { path: { id }, query } };
}
