import { Building2, Pause, Play } from "lucide-react";
import { api, byId, type Schema } from "../api/client";
import { usePages } from "../api/queries";
import { inTenant } from "../lib/address";
import { date } from "../lib/format";
import { useSearch } from "../lib/useSearch";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { Status } from "../ui/Badge";
import { Filters, SearchBox } from "../ui/filters";
import { TextField } from "../ui/form/fields";
import { Card, Page, Titled } from "../ui/layout";
import { Delete } from "../ui/RowActions";
import { Empty } from "../ui/states";
import { idOf, PagedTable } from "../ui/Table";
import { EditTenant, NewTenant } from "./TenantForms";

export function Tenants() {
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
            Tenant: ({ name, slug, domains }) => <Titled title={name} detail={[slug, ...domains].join(" · ")} />,
            Status: ({ status }) => <Status status={status} />,
            "User limit": ({ max_users }) => max_users?.toLocaleString() ?? <span className="muted">None</span>,
            Created: ({ created_at }) => <span className="nowrap">{date(created_at)}</span>,
          }}
          actions={(tenant) => tenant.status !== "deleted" && <Actions tenant={tenant} />}
        />
      </Card>
    </Page>
  );
}

function Actions({ tenant }: { tenant: Schema["Tenant"] }) {
  const { id, name, slug, status } = tenant;
  const { user, can } = useSession();
  if (id === user.tenant_id) return <EditTenant tenant={tenant} />;
  return (
    <>
      {can("platform.tenants.enter") && (
        <a className="button quiet" href={inTenant(slug, "/dashboard")} aria-label={`Enter ${name}`}>
          Enter
        </a>
      )}
      <EditTenant tenant={tenant} />
      {status === "active" ? (
        <Action
          compact
          icon={Pause}
          label="Suspend"
          title={`Suspend ${name}`}
          intro="All its people are signed out, and its tokens stop working for good."
          danger
          done="Tenant suspended"
          job="close_tenant"
          save={() => api.POST("/api/v1/platform/tenants/{id}/suspend", byId(id))}
        />
      ) : (
        <Action
          compact
          icon={Play}
          label="Resume"
          title={`Resume ${name}`}
          intro="Its people can sign in again."
          done="Tenant resumed"
          save={() => api.POST("/api/v1/platform/tenants/{id}/resume", byId(id))}
        />
      )}
      <Delete
        name={name}
        intro="The tenant and all its users are deleted."
        job="close_tenant"
        save={() => api.DELETE("/api/v1/platform/tenants/{id}", byId(id))}
      >
        <TextField name="sure" label={`Type ${slug} to confirm`} pattern={slug} mismatch="That is not its short name" />
      </Delete>
    </>
  );
}
