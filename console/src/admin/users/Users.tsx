import { useQuery } from "@tanstack/react-query";
import { Upload, UserSearch } from "lucide-react";
import { Link, Route, Switch } from "wouter";
import { allRoles } from "../../access/catalogue";
import { api, type Schema } from "../../api/client";
import { usePages } from "../../api/queries";
import { date } from "../../lib/format";
import { useFilter } from "../../lib/useFilter";
import { useSearch } from "../../lib/useSearch";
import { useSession } from "../../shell/session";
import { Badge, Badges, Status } from "../../ui/Badge";
import { ExportLink, FilterSelect, Filters, SearchBox } from "../../ui/filters";
import { Card, Page } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { idOf, PagedTable } from "../../ui/Table";
import { ImportPage } from "./ImportPage";
import { Invite } from "./Invite";
import { PersonLink } from "./PersonLink";
import { UserPage } from "./UserPage";

const STATUSES = {
  "": "Any status",
  active: "Active",
  invited: "Invited",
  locked: "Locked",
  suspended: "Suspended",
  deleted: "Deleted",
};

export function Users() {
  return (
    <Switch>
      {useSession().can("iam.users.manage") && <Route path="/admin/users/import" component={ImportPage} />}
      <Route path="/admin/users/:id">{({ id }) => <UserPage key={id} id={id} />}</Route>
      <Route component={UserList} />
    </Switch>
  );
}

function UserList() {
  const { can } = useSession();
  const search = useSearch();
  const [status, setStatus] = useFilter("status");
  const [role, setRole] = useFilter("role");
  const roles = useQuery({ ...allRoles, enabled: can("iam.roles.read") }).data;
  const filter = { q: search.settled, role, status: status as Schema["UserStatus"] | undefined };
  const users = usePages(["users", filter], (paging) =>
    api.GET("/api/v1/admin/users", { params: { query: { ...filter, ...paging } } }),
  );

  const actions = (
    <>
      <ExportLink path="/api/v1/admin/users" query={{ ...filter, format: "csv" }} />
      {can("iam.users.manage") && (
        <>
          <Link className="button secondary" href="/admin/users/import">
            <Upload />
            Import
          </Link>
          <Invite />
        </>
      )}
    </>
  );
  return (
    <Page title="Users" intro="Everyone who has an account." actions={actions}>
      <Card>
        <Filters>
          <SearchBox label="Search by name or email" {...search.box} />
          {roles && (
            <FilterSelect
              label="Role"
              value={role}
              onChange={setRole}
              choices={{ "": "Any role", ...Object.fromEntries(roles.map(({ name }) => [name, name])) }}
            />
          )}
          <FilterSelect label="Status" value={status} onChange={setStatus} choices={STATUSES} />
        </Filters>
        <PagedTable
          pages={users}
          rowKey={idOf}
          empty={
            <Empty icon={UserSearch} title="No users found">
              Try another name, or other filters.
            </Empty>
          }
          columns={{
            Name: (user) => <PersonLink person={user} />,
            Roles: (user) => <Badges names={user.roles} />,
            Status: (user) => (
              <span className="chips">
                <Status status={user.status} />
                {user.mail_bounce && <Badge tone="warning">Mail bounced</Badge>}
              </span>
            ),
            "Two-step": (user) => (user.mfa_enabled ? "On" : <span className="muted">Off</span>),
            Added: (user) => <span className="nowrap">{date(user.created_at)}</span>,
          }}
        />
      </Card>
    </Page>
  );
}
