import { useQuery } from "@tanstack/react-query";
import { KeyRound, LogOut, Plus, Trash2 } from "lucide-react";
import { fixedSource } from "../access/sources";
import { api, byId, dataOf } from "../api/client";
import { wholeList } from "../api/queries";
import { endOfDay } from "../lib/format";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { ShownOnce } from "../ui/Copyable";
import { TextField } from "../ui/form/fields";
import { Picker } from "../ui/form/Picker";
import type { Values } from "../ui/form/values";
import { Card } from "../ui/layout";
import { Empty, Loaded } from "../ui/states";
import { TokenTable, tokenName } from "./TokenTable";

export const myTokens = wholeList("my tokens", (query) => api.GET("/api/v1/auth/tokens", { params: { query } }));
const revoke = (id: number) => api.DELETE("/api/v1/auth/tokens/{id}", byId(String(id)));

export function Devices() {
  const tokens = useQuery(myTokens);
  const everywhere = (
    <Action
      label="Sign out everywhere"
      intro="This signs you out on every device, and your personal tokens stop working."
      danger
      save={() => api.DELETE("/api/v1/auth/tokens/all")}
    />
  );
  return (
    <Card title="Devices" intro="Where you are signed in. Sign out any that you do not know." actions={everywhere}>
      <Loaded query={tokens}>
        {(all) => (
          <TokenTable
            tokens={all.filter(({ kind }) => kind !== "personal")}
            empty={<Empty title="No devices" />}
            actions={(token) =>
              !token.current && (
                <Action
                  compact
                  icon={LogOut}
                  label="Sign out"
                  title={`Sign out ${tokenName(token)}`}
                  done="Device signed out"
                  save={() => revoke(token.id)}
                />
              )
            }
          />
        )}
      </Loaded>
    </Card>
  );
}

export function PersonalTokens() {
  const tokens = useQuery(myTokens);
  return (
    <Card
      title="Personal tokens"
      intro="A token lets a script or a spreadsheet act in your name."
      actions={<NewToken />}
    >
      <Loaded query={tokens}>
        {(all) => (
          <TokenTable
            tokens={all.filter(({ kind }) => kind === "personal")}
            empty={
              <Empty icon={KeyRound} title="No tokens yet">
                You only need one to connect another program.
              </Empty>
            }
            actions={({ id, name }) => (
              <Action
                compact
                icon={Trash2}
                label="Revoke"
                title={`Revoke ${name}`}
                intro="Whatever uses this token stops working at once."
                danger
                done="Token revoked"
                save={() => revoke(id)}
              />
            )}
          />
        )}
      </Loaded>
    </Card>
  );
}

function createToken(values: Values) {
  const abilities = values.list("abilities");
  const body = {
    name: values.text("name"),
    abilities: abilities.length ? abilities : undefined,
    expires_at: endOfDay(values.optional("expires_at")),
    ...values.confirmation,
  };
  return dataOf(api.POST("/api/v1/auth/tokens", { body }));
}

function NewToken() {
  const held = useSession().holdings.map(({ name, description }) => ({
    value: name,
    label: name,
    detail: description,
  }));
  return (
    <Action
      label="New token"
      submit="Create token"
      look="primary"
      icon={Plus}
      save={createToken}
      reveal={({ token }) => <ShownOnce label="Your token" text={token} />}
    >
      <TextField name="name" label="Name" placeholder="Month-end report" />
      <Picker
        name="abilities"
        label="Limit it to"
        hint="Left empty, it may do all that you may."
        optional
        multiple
        source={fixedSource("held", held)}
      />
      <TextField name="expires_at" label="Last day" type="date" hint="Left empty, it lasts 30 days." optional />
    </Action>
  );
}
