import { Building2 } from "lucide-react";
import { Link, Route, Switch } from "wouter";
import { api } from "../api/client";
import { usePages } from "../api/queries";
import { date } from "../lib/format";
import { useSearch } from "../lib/useSearch";
import { Status } from "../ui/Badge";
import { Filters, SearchBox } from "../ui/filters";
import { Card, Page, Titled } from "../ui/layout";
import { Empty } from "../ui/states";
import { idOf, PagedTable } from "../ui/Table";
import { TenantActions } from "./TenantActions";
import { NewTenant } from "./TenantForms";
import { TenantPage } from "./TenantPage";

export function Tenants() {
  return (
    <Switch>
      <Route path="/platform/tenants/:id">{({ id }) => <TenantPage key={id} id={id} />}</Route>
      <Route component={TenantList} />
    </Switch>
  );
}

function TenantList() {
  const { box, settled: q } = useSearch();
  const tenants = usePages(["tenants", q], (paging) =>
    api.GET("/api/v1/platform/tenants", { params: { query: { q, ...paging } } }),
  );
  return (
    // A new tenant is last in the list, so it is looked up at once.
    <Page title="Tenants" intro="The organisations on this platform." actions={<NewTenant onCreated={box.onChange} />}>
      <Card>
        <Filters>
          <SearchBox label="Search tenants" {...box} />
        </Filters>
        <PagedTable
          pages={tenants}
          rowKey={idOf}
          empty={<Empty icon={Building2} title="No tenants found" />}
          columns={{
            Tenant: ({ id, name, slug, domains }) => (
              <Titled
                title={
                  <Link className="name-link" href={`/platform/tenants/${id}`}>
                    {name}
                  </Link>
                }
                detail={[slug, ...domains].join(" · ")}
              />
            ),
            Status: ({ status }) => <Status status={status} />,
            "User limit": ({ max_users }) => max_users?.toLocaleString() ?? <span className="muted">None</span>,
            Created: ({ created_at }) => <span className="nowrap">{date(created_at)}</span>,
          }}
          actions={(tenant) => tenant.status !== "deleted" && <TenantActions tenant={tenant} />}
        />
      </Card>
    </Page>
  );
}
