import { useQuery } from "@tanstack/react-query";
import { Fingerprint } from "lucide-react";
import { useMayManage } from "../../access/authority";
import { api, byId, type Schema } from "../../api/client";
import { wholeList } from "../../api/queries";
import { useTenant } from "../../entrance/tenant";
import { date } from "../../lib/format";
import { Action } from "../../ui/Action";
import { Card, Row } from "../../ui/layout";
import { Empty, Loaded } from "../../ui/states";

export function linkedAccountsOf(id: string) {
  return wholeList(`identities of ${id}`, (query) => api.GET("/api/v1/admin/users/{id}/identities", byId(id, query)));
}

export function LinkedAccountsOf({ user }: { user: Schema["User"] }) {
  const { providers } = useTenant();
  const linked = useQuery(linkedAccountsOf(user.id));
  if (!providers.length && !linked.data?.length) return null;
  return (
    <Card title="Linked accounts" intro="Other accounts that they can sign in with.">
      <Loaded query={linked}>
        {(accounts) =>
          accounts.length ? (
            accounts.map((account) => <Linked key={account.id} user={user} account={account} />)
          ) : (
            <Empty icon={Fingerprint} title="No linked accounts" />
          )
        }
      </Loaded>
    </Card>
  );
}

function Linked({ user, account }: { user: Schema["User"]; account: Schema["LinkedAccount"] }) {
  const mayUnlink = useMayManage()(user) && user.status !== "deleted";
  const detail = [account.email, `Linked ${date(account.created_at)}`].filter(Boolean).join(" · ");
  const path = { id: user.id, identity: account.id };
  return (
    <Row title={account.provider_name} detail={detail}>
      {mayUnlink && (
        <Action
          label="Unlink"
          title={`Unlink ${account.provider_name} from ${user.name}`}
          intro="This may be their only way to sign in. Their devices stay signed in, unless you also sign them out everywhere. A provider that is trusted for their address links them again at their next sign-in, so suspend them to keep them out."
          danger
          done="Account unlinked"
          save={() => api.DELETE("/api/v1/admin/users/{id}/identities/{identity}", { params: { path } })}
        />
      )}
    </Row>
  );
}
