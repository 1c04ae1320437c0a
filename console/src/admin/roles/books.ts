import { allPermissions, allRoles } from "../../access/catalogue";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { wholeList } from "../../api/queries";
import { alphabetically } from "../../lib/format";
import type { Right } from "../../shell/session";
import type { DryRun } from "../../ui/Action";

type Shelf<Item, New> = {
  all: ReturnType<typeof wholeList<Item>>;
  managedWith: Right;
  create: (body: New, query: DryRun) => Promise<unknown>;
  change: (id: string, body: Partial<New>, query: DryRun) => Promise<unknown>;
  remove: (id: string, query: DryRun) => Promise<unknown>;
};

/** Roles and permissions with their routes. The same screens serve a tenant's and the platform's. */
export type Book = {
  origin: Schema["Origin"];
  /** Whether its routes have a dry run. */
  reviewed: boolean;
  /** The jobs that an edit and a deletion become when they reach many. */
  editJob?: Schema["JobKind"];
  deleteJob: Schema["JobKind"];
  permissions: Shelf<Schema["Permission"], Schema["NewPermission"]>;
  roles: Shelf<Schema["Role"], Schema["NewRole"]>;
  give: (role: string, permission: string, query: DryRun) => Promise<unknown>;
  take: (role: string, permission: string, query: DryRun) => Promise<unknown>;
};

export const tenantBook: Book = {
  origin: "tenant",
  reviewed: true,
  deleteJob: "end_grants",
  permissions: {
    all: allPermissions,
    managedWith: "iam.permissions.manage",
    create: (body, query) => dataOf(api.POST("/api/v1/admin/permissions", { params: { query }, body })),
    change: (id, body, query) => dataOf(api.PATCH("/api/v1/admin/permissions/{id}", { ...byId(id, query), body })),
    remove: (id, query) => dataOf(api.DELETE("/api/v1/admin/permissions/{id}", byId(id, query))),
  },
  roles: {
    all: allRoles,
    managedWith: "iam.roles.manage",
    create: (body, query) => dataOf(api.POST("/api/v1/admin/roles", { params: { query }, body })),
    change: (id, body, query) => dataOf(api.PATCH("/api/v1/admin/roles/{id}", { ...byId(id, query), body })),
    remove: (id, query) => dataOf(api.DELETE("/api/v1/admin/roles/{id}", byId(id, query))),
  },
  give: (id, name, query) =>
    dataOf(api.POST("/api/v1/admin/roles/{id}/permissions", { ...byId(id, query), body: { permissions: [name] } })),
  take: (id, name, query) =>
    dataOf(api.DELETE("/api/v1/admin/roles/{id}/permissions/{name}", { params: { path: { id, name }, query } })),
};

export const sharedBook: Book = {
  origin: "shared",
  reviewed: false,
  editJob: "shared_edit",
  deleteJob: "shared_edit",
  permissions: {
    all: wholeList("shared permissions", (query) => api.GET("/api/v1/platform/permissions", { params: { query } })),
    managedWith: "platform.catalogue.manage",
    create: (body) => api.POST("/api/v1/platform/permissions", { body }),
    change: (id, body) => api.PATCH("/api/v1/platform/permissions/{id}", { ...byId(id), body }),
    remove: (id) => api.DELETE("/api/v1/platform/permissions/{id}", byId(id)),
  },
  roles: {
    all: wholeList("shared roles", (query) => api.GET("/api/v1/platform/roles", { params: { query } })),
    managedWith: "platform.catalogue.manage",
    create: (body) => api.POST("/api/v1/platform/roles", { body }),
    change: (id, body) => api.PATCH("/api/v1/platform/roles/{id}", { ...byId(id), body }),
    remove: (id) => api.DELETE("/api/v1/platform/roles/{id}", byId(id)),
  },
  give: (id, name) =>
    api.POST("/api/v1/platform/roles/{id}/permissions", { ...byId(id), body: { permissions: [name] } }),
  take: (id, name) => api.DELETE("/api/v1/platform/roles/{id}/permissions/{name}", { params: { path: { id, name } } }),
};

export const categoryOf = ({ category }: Schema["Permission"]): string => category ?? "Other";

/** By category, with business before administration. */
export function inReadingOrder(permissions: Schema["Permission"][]): Schema["Permission"][] {
  const rank = ({ origin }: Schema["Permission"]) => Number(origin === "built_in");
  return permissions.toSorted(
    (one, other) =>
      rank(one) - rank(other) ||
      alphabetically(categoryOf(one), categoryOf(other)) ||
      alphabetically(one.name, other.name),
  );
}

/** By name, with the built-in ones last. */
export function ownFirst(roles: Schema["Role"][]): Schema["Role"][] {
  const rank = ({ origin }: Schema["Role"]) => Number(origin === "built_in");
  return roles.toSorted((one, other) => rank(one) - rank(other) || alphabetically(one.name, other.name));
}
