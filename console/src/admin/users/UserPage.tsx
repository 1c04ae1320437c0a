import { useQuery } from "@tanstack/react-query";
import { MonitorSmartphone, ScrollText } from "lucide-react";
import { Link, Redirect } from "wouter";
import { TokenTable } from "../../account/TokenTable";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { wholeList } from "../../api/queries";
import { refusedAs } from "../../api/refusal";
import { date, moment } from "../../lib/format";
import { useSession } from "../../shell/session";
import { Action } from "../../ui/Action";
import { Status } from "../../ui/Badge";
import { Card, Facts, Page } from "../../ui/layout";
import { Notice } from "../../ui/Notice";
import { Empty, Loaded } from "../../ui/states";
import { GrantsOf } from "../grants/GrantsOf";
import { clientQuery } from "../integrations/ClientPage";
import { EditUser } from "./EditUser";
import { Lifecycle, Unlock } from "./Lifecycle";
import { LinkedAccountsOf } from "./LinkedAccountsOf";
import { MailBounce } from "./MailBounce";

type Props = { user: Schema["User"] };

export function UserPage({ id }: { id: string }) {
  const user = useQuery({
    queryKey: ["user", id],
    queryFn: () => dataOf(api.GET("/api/v1/admin/users/{id}", byId(id))),
  });
  // A link from a grant does not know whether its holder is a person or a client.
  const mayBeClient = useSession().can("iam.clients.manage") && !!refusedAs(user.error, "NotFound");
  const client = useQuery({ ...clientQuery(id), enabled: mayBeClient });
  if (client.data) return <Redirect replace to={`/admin/clients/${id}`} />;
  return (
    <Page
      title={user.data?.name ?? "User"}
      intro={user.data?.email}
      back={{ href: "/admin/users", label: "Users" }}
      actions={user.data && <Actions user={user.data} />}
    >
      <Loaded query={user}>
        {(found) => (
          <>
            <Summary user={found} />
            <GrantsOf holder={found} frozen={found.status === "deleted"} />
            <Devices user={found} />
            <LinkedAccountsOf user={found} />
            <Lifecycle user={found} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ user }: Props) {
  const { can } = useSession();
  return (
    <>
      {user.status === "locked" && <Unlock user={user} />}
      {can("iam.audit.read") && (
        <Link className="button secondary" href={`/admin/audit?user_id=${user.id}`}>
          <ScrollText />
          Activity
        </Link>
      )}
      {can("iam.users.manage") && user.status !== "deleted" && <EditUser user={user} />}
    </>
  );
}

function Summary({ user }: Props) {
  return (
    <Card padded>
      {user.locked_until && (
        <Notice tone="warning">Locked after too many failed sign-ins, until {moment(user.locked_until)}.</Notice>
      )}
      {user.mail_bounce && <MailBounce bounce={user.mail_bounce} />}
      {user.pending_email && (
        <Notice>They asked to change their email. It is waiting for the link sent to {user.pending_email}.</Notice>
      )}
      <Facts
        facts={{
          Status: <Status status={user.status} />,
          "Two-step sign-in": user.mfa_enabled ? "On" : "Off",
          Username: user.username,
          Phone: user.phone,
          "External ID": user.external_id,
          Added: date(user.created_at),
        }}
      />
    </Card>
  );
}

function Devices({ user: { id, name } }: Props) {
  const tokens = useQuery(
    wholeList(`tokens of ${id}`, (query) => api.GET("/api/v1/admin/users/{id}/tokens", byId(id, query))),
  );
  const signOut = useSession().can("iam.users.manage") && !!tokens.data?.length && (
    <Action
      label="Sign out everywhere"
      intro={`${name} is signed out on every device, and their personal tokens stop working.`}
      danger
      done="Signed out everywhere"
      save={() => api.DELETE("/api/v1/admin/users/{id}/tokens", byId(id))}
    />
  );
  return (
    <Card title="Devices and tokens" actions={signOut}>
      <Loaded query={tokens}>
        {(all) => <TokenTable tokens={all} empty={<Empty icon={MonitorSmartphone} title="Not signed in anywhere" />} />}
      </Loaded>
    </Card>
  );
}
