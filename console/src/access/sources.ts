import type { FetchQueryOptions } from "@tanstack/react-query";
import { api, byId, dataOf, type Schema } from "../api/client";
import { queryClient } from "../api/queries";
import { matches, searchKey } from "../lib/search";
import { type Right, useSession } from "../shell/session";
import type { Option } from "../ui/form/OptionList";
import type { Source } from "../ui/form/Picker";
import { mayGrant } from "./authority";
import { allPermissions, allRoles, allUnits } from "./catalogue";

const SHOWN = 40;

/** Those that match the search, beginning with those whose label starts with it. */
export function matching(options: Option[], search: string, most = SHOWN): Option[] {
  const found = options.filter(({ label, detail }) => matches(search, label, detail));
  const rank = ({ label }: Option) => (searchKey(label).startsWith(searchKey(search)) ? 0 : 1);
  return found.sort((one, other) => rank(one) - rank(other)).slice(0, most);
}

export function fixedSource(name: string, options: Option[]): Source {
  return { name, find: async (search) => matching(options, search) };
}

export function listSource<T>(
  list: FetchQueryOptions<T[], Error, T[], string[]>,
  toOption: (item: T) => Option,
): Source {
  return {
    name: list.queryKey.join(),
    find: async (search) => matching((await queryClient.fetchQuery(list)).map(toOption), search),
  };
}

export function named({ name, description }: Schema["Role"] | Schema["Permission"]): Option {
  return { value: name, label: name, detail: description };
}

/** Also offers a pattern like `invoices.*` once one is typed. */
export function withPatterns(source: Source): Source {
  return {
    name: `${source.name} and patterns`,
    find: async (search) =>
      search.endsWith(".*")
        ? [{ value: search, label: search, detail: "All that begin like this, now or later" }]
        : source.find(search),
  };
}

async function findUsers(search: string, status?: Schema["UserStatus"]): Promise<Option[]> {
  const query = { q: search || undefined, status, limit: SHOWN };
  const found = await dataOf(api.GET("/api/v1/admin/users", { params: { query } }));
  return found.map(({ id, name, email }) => ({ value: id, label: name, detail: email }));
}

const users: Source = {
  name: "users",
  find: (search) => findUsers(search),
  labelOf: async (id) => (await dataOf(api.GET("/api/v1/admin/users/{id}", byId(id)))).name,
};

const usersEver: Source = {
  ...users,
  name: "users, deleted ones too",
  find: async (search) => (await Promise.all([findUsers(search), findUsers(search, "deleted")])).flat(),
};

const units: Source = {
  ...listSource(allUnits, ({ code, name }) => ({ value: code, label: name, detail: code })),
  labelOf: async (code) => (await queryClient.fetchQuery(allUnits)).find((unit) => unit.code === code)?.name ?? code,
};

const asTyped: Source = { name: "typed", find: async (search) => (search ? [{ value: search, label: search }] : []) };

/** What the pickers search. Whoever may not read a list types the exact name instead. */
export function useSources(): Record<"users" | "usersEver" | "roles" | "permissions" | "units", Source> {
  const { can } = useSession();
  const given = (right: Right, source: Source) => (can(right) ? source : asTyped);
  return {
    users: given("iam.users.read", users),
    usersEver: given("iam.users.read", usersEver),
    roles: given("iam.roles.read", listSource(allRoles, named)),
    permissions: given("iam.roles.read", listSource(allPermissions, named)),
    units: given("iam.units.read", units),
  };
}

/** Leaves out the roles and permissions that the viewer could not grant in any unit. */
export function useGrantable(): Record<"roles" | "permissions", Source> {
  const session = useSession();
  const sources = useSources();
  if (!session.can("iam.roles.read")) return sources;

  const mayGive = (permission: string) => mayGrant(session, permission);
  return {
    roles: {
      name: "grantable roles",
      async find(search) {
        const roles = await queryClient.fetchQuery(allRoles);
        return matching(roles.filter((role) => role.effective_permissions.every(mayGive)).map(named), search);
      },
    },
    permissions: {
      name: "grantable permissions",
      async find(search) {
        const permissions = await queryClient.fetchQuery(allPermissions);
        return matching(permissions.filter(({ name }) => mayGive(name)).map(named), search);
      },
    },
  };
}
