import { useQuery } from "@tanstack/react-query";
import { api, type Schema } from "../api/client";
import { wholeList } from "../api/queries";
import { useSession } from "../shell/session";

export const allRoles = wholeList("roles", (query) => api.GET("/api/v1/admin/roles", { params: { query } }));
export const allPermissions = wholeList("permissions", (query) =>
  api.GET("/api/v1/admin/permissions", { params: { query } }),
);
export const allUnits = wholeList("units", (query) => api.GET("/api/v1/admin/units", { params: { query } }));

export type Namer = (reference: string) => string;

/** A unit's name by its code; the code itself for those who may not read units. */
export function useUnitName(): Namer {
  const { data } = useQuery({ ...allUnits, enabled: useSession().can("iam.units.read") });
  return (code) => data?.find((unit) => unit.code === code)?.name ?? `unit ${code}`;
}

/** A permission's description by its name, where there is one. Who may not read roles knows those that they hold. */
export function usePermissionLabel(): Namer {
  const { can, holdings } = useSession();
  const { data } = useQuery({ ...allPermissions, enabled: can("iam.roles.read") });
  return (name) => (data ?? holdings).find((permission) => permission.name === name)?.description ?? name;
}

/** Whether a role gives a permission that has to do with money. Undefined if that is not known. */
export function useIsMonetary(role: string | undefined): boolean | undefined {
  const enabled = useSession().can("iam.roles.read");
  const roles = useQuery({ ...allRoles, enabled }).data;
  const permissions = useQuery({ ...allPermissions, enabled }).data;
  const given = roles?.find(({ name }) => name === role)?.effective_permissions;
  return given && permissions?.some(({ name, monetary }) => monetary && given.includes(name));
}

/** Whether a role or permission is one that the vendor shares with all tenants. Of a deleted one, nobody can tell. */
export function useIsShared({ type, id }: Schema["Party"]): boolean {
  const mayRead = useSession().can("iam.roles.read");
  const roles = useQuery({ ...allRoles, enabled: mayRead && type === "role" });
  const permissions = useQuery({ ...allPermissions, enabled: mayRead && type === "permission" });
  const definitions = { role: roles.data, permission: permissions.data }[type];
  return !!definitions?.some((definition) => definition.id === id && definition.origin === "shared");
}
