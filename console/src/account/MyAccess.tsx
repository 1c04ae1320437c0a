import { useQuery } from "@tanstack/react-query";
import { useUnitName } from "../access/catalogue";
import { conditions } from "../access/wording";
import { ArrangeCover } from "../cover/ArrangeCover";
import { capitalised } from "../lib/format";
import { AskForAccess } from "../requests/AskForAccess";
import { useSession } from "../shell/session";
import { useWaiting } from "../shell/waiting";
import { Card, Titled } from "../ui/layout";
import { ShowMore } from "../ui/ShowMore";
import { Empty, Loaded } from "../ui/states";
import { Table } from "../ui/Table";
import { GrantRow } from "./GrantRow";
import { myGrants } from "./myGrants";

export function MyAccess() {
  return (
    <>
      <MyGrants />
      <MyPermissions />
    </>
  );
}

function MyGrants() {
  const grants = useQuery(myGrants);
  const mayAsk = useWaiting().data?.can_request;
  const actions = (
    <>
      {!!grants.data?.length && <ArrangeCover />}
      <AskForAccess />
    </>
  );
  const intro = mayAsk
    ? "What you hold now, and what is coming."
    : "If you need more, ask your manager or administrator.";
  const none = <Empty title="No access yet">You can sign in and look after your own account.</Empty>;
  return (
    <Card title="My access" intro={intro} actions={actions}>
      <Loaded query={grants}>
        {(all) => (
          <ShowMore items={all}>
            {(shown) => (shown.length ? shown.map((grant) => <GrantRow key={grant.id} grant={grant} />) : none)}
          </ShowMore>
        )}
      </Loaded>
    </Card>
  );
}

function MyPermissions() {
  const { holdings } = useSession();
  const grants = useQuery(myGrants).data;
  const listedName = useUnitName();
  if (!holdings.length) return null;

  // Most people may not read the list of units, but their own grants name them.
  const unitName = (code: string) => grants?.find(({ unit }) => unit === code)?.unit_name ?? listedName(code);
  return (
    <Card title="What I may do" intro="What this access allows today.">
      <Table
        rows={holdings}
        rowKey={({ name }) => name}
        empty={null}
        columns={{
          Permission: ({ name, description }) => <Titled title={description ?? name} detail={description && name} />,
          Applies: (holding) =>
            holding.conditions.map((held) => (
              <Titled
                key={JSON.stringify(held)}
                title={capitalised(conditions(held, unitName))}
                detail={held.role && `As ${held.role}`}
              />
            )),
        }}
      />
    </Card>
  );
}
