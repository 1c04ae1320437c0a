import { useQuery } from "@tanstack/react-query";
import { Upload, UserPlus, UserSearch } from "lucide-react";
import { Link } from "wouter";
import { useMayManage } from "../../access/authority";
import { allRoles } from "../../access/catalogue";
import { useSources } from "../../access/sources";
import { api, type Schema } from "../../api/client";
import { usePages } from "../../api/queries";
import type { paths } from "../../api/schema";
import { date, lastDay } from "../../lib/format";
import { useFilter } from "../../lib/useFilter";
import { useSearch } from "../../lib/useSearch";
import { useSession } from "../../shell/session";
import { Badge, Badges, Status } from "../../ui/Badge";
import { ExportLink, FilterPicker, FilterSelect, Filters, SearchBox } from "../../ui/filters";
import { Card, Page } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { idOf, PagedTable } from "../../ui/Table";
import { useSelection } from "../../ui/useSelection";
import { PersonLink } from "./PersonLink";
import { SelectedUsers } from "./SelectedUsers";

type User = Schema["User"];
type UserFilter = NonNullable<paths["/api/v1/admin/users"]["get"]["parameters"]["query"]>;

const STATUSES = {
  "": "Any status",
  active: "Active",
  invited: "Invited",
  locked: "Locked",
  suspended: "Suspended",
  leaving: "Has a last day",
  left: "Left",
  deleted: "Deleted",
};
const SORTS = {
  "": "Name, A to Z",
  name_desc: "Name, Z to A",
  newest: "Newest first",
  oldest: "Oldest first",
  leaves_at: "By last day",
};

/** Later than any last day. */
const END_OF_TIME = "9000-01-01T00:00:00Z";

export function UserList() {
  const { can } = useSession();
  const sources = useSources();
  const search = useSearch();
  const [status, setStatus] = useFilter("status");
  const [role, setRole] = useFilter("role");
  const [unit, setUnit] = useFilter("unit");
  const [manager, setManager] = useFilter("manager");
  const [sort, setSort] = useFilter("sort");
  const roles = useQuery({ ...allRoles, enabled: can("iam.roles.read") }).data;
  const filter: UserFilter = {
    q: search.settled,
    role,
    unit,
    manager_id: manager,
    sort: (sort ?? "name") as UserFilter["sort"],
    ...(status === "leaving" ? { leaves_before: END_OF_TIME } : { status: status as UserFilter["status"] }),
  };

  const actions = (
    <>
      <ExportLink path="/api/v1/admin/users" query={{ ...filter, format: "csv" }} />
      {can("iam.users.manage") && (
        <>
          <Link className="button secondary" href="/admin/users/import">
            <Upload />
            Import
          </Link>
          <Link className="button primary" href="/admin/users/new">
            <UserPlus />
            Add a person
          </Link>
        </>
      )}
    </>
  );
  return (
    <Page title="Users" intro="Everyone who has an account." actions={actions}>
      <Card>
        <Filters>
          <SearchBox label="Search by name or email" {...search.box} />
          <FilterPicker label="Unit" placeholder="Any unit" value={unit} onChange={setUnit} source={sources.units} />
          <FilterPicker
            label="Manager"
            placeholder="Any manager"
            value={manager}
            onChange={setManager}
            source={sources.usersEver}
          />
          {roles && (
            <FilterSelect
              label="Role"
              value={role}
              onChange={setRole}
              choices={{ "": "Any role", ...Object.fromEntries(roles.map(({ name }) => [name, name])) }}
            />
          )}
          <FilterSelect label="Status" value={status} onChange={setStatus} choices={STATUSES} />
          <FilterSelect label="Sort" value={sort} onChange={setSort} choices={SORTS} />
        </Filters>
        <UserTable filter={filter} roles={roles} />
      </Card>
    </Page>
  );
}

function UserTable({ filter, roles = [] }: { filter: UserFilter; roles?: Schema["Role"][] }) {
  const users = usePages(["users", filter], (paging) =>
    api.GET("/api/v1/admin/users", { params: { query: { ...filter, ...paging } } }),
  );
  const mayManage = useMayManage();
  const selection = useSelection(
    users.data?.filter((user) => mayManage(user) && user.status !== "deleted"),
    idOf,
  );
  const emptyRoles = new Set(roles.filter((role) => !role.effective_permissions.length).map(({ name }) => name));
  return (
    <>
      <PagedTable
        pages={users}
        rowKey={idOf}
        rowName={({ name }) => name}
        selection={selection}
        empty={
          <Empty icon={UserSearch} title="No users found">
            Try another name, or other filters.
          </Empty>
        }
        columns={{
          Name: (user) => <PersonLink person={user} />,
          "Works in": (user) => <Placement user={user} />,
          Roles: (user) => {
            const names = user.roles.filter((name) => !emptyRoles.has(name));
            return names.length > 0 && <Badges names={names} />;
          },
          Status: (user) => <Standing user={user} />,
          "Two-step": (user) => (user.mfa_enabled ? "On" : <span className="muted">Off</span>),
          Added: (user) => <span className="nowrap">{date(user.created_at)}</span>,
        }}
      />
      <SelectedUsers selection={selection} />
    </>
  );
}

function Placement({ user: { unit, unit_name, manager } }: { user: User }) {
  if (!unit && !manager) return null;
  return (
    <div className="noted">
      {unit_name ?? unit}
      {manager && <small>Reports to {manager.name}</small>}
    </div>
  );
}

function Standing({ user: { status, leaves_at, mail_bounce } }: { user: User }) {
  return (
    <div className="noted">
      <span className="chips">
        <Status status={status} />
        {mail_bounce && <Badge tone="warning">Mail bounced</Badge>}
      </span>
      {leaves_at && <small>Last day {lastDay(leaves_at)}</small>}
    </div>
  );
}
