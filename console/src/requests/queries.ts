import { queryOptions } from "@tanstack/react-query";
import { api, dataOf, type Schema } from "../api/client";
import { usePages } from "../api/queries";
import type { paths } from "../api/schema";
import type { Source } from "../ui/form/Picker";

export type RequestFilter = NonNullable<paths["/api/v1/access/requests"]["get"]["parameters"]["query"]>;

export function useRequests(filter: RequestFilter) {
  return usePages(["requests", filter], (paging) =>
    api.GET("/api/v1/access/requests", { params: { query: { ...filter, ...paging } } }),
  );
}

function readRequestable(q?: string): Promise<Schema["Requestable"]> {
  return dataOf(api.GET("/api/v1/access/requestable", { params: { query: { q } } }));
}

/** Open to everyone who may ask for access, unlike the admins' list of units. */
export const requestableUnits: Source = {
  name: "requestable units",
  async find(search) {
    const { units } = await readRequestable(search || undefined);
    return units.map(({ code, name }) => ({ value: code, label: name }));
  },
  async labelOf(wanted) {
    const { units } = await readRequestable(wanted);
    return units.find(({ code }) => code === wanted)?.name ?? wanted;
  },
};

/** What the user may ask for. */
export type Offer = Schema["Requestable"];

export const offerQuery = queryOptions({ queryKey: ["requestable"], queryFn: () => readRequestable() });
