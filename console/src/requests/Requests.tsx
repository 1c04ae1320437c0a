import { Hand } from "lucide-react";
import { Route, Switch } from "wouter";
import { useWaiting } from "../shell/waiting";
import { Card, Page } from "../ui/layout";
import { Empty } from "../ui/states";
import { AskForAccess, TakeEmergencyAccess } from "./AskForAccess";
import { useRequests } from "./queries";
import { RequestList } from "./RequestList";
import { RequestPage } from "./RequestPage";

export function Requests() {
  return (
    <Switch>
      <Route path="/account/requests/:id">{({ id }) => <RequestPage key={id} id={id} />}</Route>
      <Route component={MyRequests} />
    </Switch>
  );
}

function MyRequests() {
  const mayAsk = useWaiting().data?.can_request;
  const inbox = useRequests({ box: "inbox" });
  const mine = useRequests({ box: "mine" });

  const actions = (
    <>
      <TakeEmergencyAccess />
      <AskForAccess />
    </>
  );
  const none = (
    <Empty icon={Hand} title="You have not asked for anything">
      {mayAsk
        ? "If your work needs more access than you have, ask for it here."
        : "Your organisation takes no requests here yet. Ask your manager or administrator."}
    </Empty>
  );
  return (
    <Page title="Requests" intro="Ask for access, and decide what others ask of you." actions={actions}>
      {(inbox.error || !!inbox.data?.length) && (
        <Card title="For you to decide">
          <RequestList pages={inbox} empty={null} />
        </Card>
      )}
      <Card title="My requests">
        <RequestList pages={mine} empty={none} />
      </Card>
    </Page>
  );
}
