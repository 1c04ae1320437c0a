import type { FetchQueryOptions } from "@tanstack/react-query";
import { api, dataOf, type Schema } from "../api/client";
import { queryClient } from "../api/queries";
import { matches, searchKey } from "../lib/search";
import { type Right, useSession } from "../shell/session";
import type { Option } from "../ui/form/OptionList";
import type { Source } from "../ui/form/Picker";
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

const users: Source = {
  name: "users",
  async find(search) {
    const query = { q: search || undefined, limit: SHOWN };
    const found = await dataOf(api.GET("/api/v1/admin/users", { params: { query } }));
    return found.map(({ id, name, email }) => ({ value: id, label: name, detail: email }));
  },
};

const asTyped: Source = { name: "typed", find: async (search) => (search ? [{ value: search, label: search }] : []) };

/** What the pickers search. Whoever may not read a list types the exact name instead. */
export function useSources(): Record<"users" | "roles" | "permissions" | "units", Source> {
  const { can } = useSession();
  const given = (right: Right, source: Source) => (can(right) ? source : asTyped);
  return {
    users: given("iam.users.read", users),
    roles: given("iam.roles.read", listSource(allRoles, named)),
    permissions: given("iam.roles.read", listSource(allPermissions, named)),
    units: given(
      "iam.units.read",
      listSource(allUnits, ({ code, name }) => ({ value: code, label: name, detail: code })),
    ),
  };
}
