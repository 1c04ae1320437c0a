import { useQuery } from "@tanstack/react-query";
import { ActivityChart } from "../admin/dashboard/ActivityChart";
import { api, byId, dataOf, type Schema } from "../api/client";
import { date, moment } from "../lib/format";
import { Status } from "../ui/Badge";
import { Card, Facts, Page, Row } from "../ui/layout";
import { Notice } from "../ui/Notice";
import { Loaded } from "../ui/states";
import { Totals } from "../ui/Totals";
import { TenantActions } from "./TenantActions";

type Tenant = Schema["Tenant"];

export function TenantPage({ id }: { id: string }) {
  const query = useQuery({
    queryKey: ["tenants", "one", id],
    queryFn: () => dataOf(api.GET("/api/v1/platform/tenants/{id}", byId(id))),
  });
  return (
    <Loaded query={query}>
      {(tenant) => (
        <Page
          title={tenant.name}
          intro={[tenant.slug, ...tenant.domains].join(" · ")}
          back={{ href: "/platform/tenants", label: "Tenants" }}
          actions={tenant.status !== "deleted" && <TenantActions tenant={tenant} roomy />}
        >
          {tenant.status === "deleted" ? <Notice title="This tenant is deleted" /> : <Overview tenant={tenant} />}
        </Page>
      )}
    </Loaded>
  );
}

function Overview({ tenant }: { tenant: Tenant }) {
  const query = useQuery({
    queryKey: ["tenants", "overview", tenant.id],
    queryFn: () => dataOf(api.GET("/api/v1/platform/tenants/{id}/overview", byId(tenant.id))),
  });
  return (
    <Loaded query={query}>
      {(overview) => (
        <>
          <Size overview={overview} />
          <div className="columns">
            <Account tenant={tenant} lastEventAt={overview.last_event_at} />
            <Admins admins={overview.admins} />
          </div>
          <Card title="Sign-ins" intro="In the last 30 days." padded>
            <ActivityChart days={overview.activity} />
          </Card>
        </>
      )}
    </Loaded>
  );
}

function Size({ overview }: { overview: Schema["TenantOverview"] }) {
  const totals = {
    People: overview.people,
    Invited: overview.invited,
    Suspended: overview.suspended,
    Grants: overview.grants,
    Roles: overview.roles,
    Units: overview.units,
    "Duty rules": overview.duty_rules,
  };
  return (
    <Card title="Size" padded>
      <Totals totals={totals} />
    </Card>
  );
}

function Account({ tenant, lastEventAt }: { tenant: Tenant; lastEventAt: string | null }) {
  const facts = {
    Status: <Status status={tenant.status} />,
    Created: date(tenant.created_at),
    "User limit": tenant.max_users?.toLocaleString(),
    "Last activity": lastEventAt && moment(lastEventAt),
  };
  return (
    <Card title="Account" padded>
      <Facts facts={facts} />
    </Card>
  );
}

function Admins({ admins }: { admins: Schema["Person"][] }) {
  return (
    <Card title="Admins">
      {admins.map(({ id, name, email }) => (
        <Row key={id} title={name} detail={email} />
      ))}
      {!admins.length && <p className="row caution">Nobody administers this tenant.</p>}
    </Card>
  );
}
