import { Hand } from "lucide-react";
import { Redirect, Route, Switch } from "wouter";
import { useFilter } from "../lib/useFilter";
import { useSession } from "../shell/session";
import { FilterSelect, Filters } from "../ui/filters";
import { Card, Page, Tabs } from "../ui/layout";
import { Empty } from "../ui/states";
import { NewPolicy, Policies } from "./Policies";
import { useRequests } from "./queries";
import { RequestList } from "./RequestList";
import { type AccessRequest, POLICIES_PATH, STATUSES } from "./wording";

/** The whole organisation's requests, and the policies that they follow. */
export function AllRequests() {
  const { can } = useSession();
  const seesRequests = can("iam.access.review");
  const actions = (
    <Route path={POLICIES_PATH}>
      <NewPolicy />
    </Route>
  );
  return (
    <Page title="Approvals" intro="What people ask for, and who has to agree." actions={actions}>
      {seesRequests && can("iam.roles.read") && (
        <Tabs tabs={{ "/admin/requests": "All requests", [POLICIES_PATH]: "Request policies" }} />
      )}
      <Card>
        <Switch>
          <Route path={POLICIES_PATH} component={Policies} />
          <Route>{seesRequests ? <EveryRequest /> : <Redirect replace to={POLICIES_PATH} />}</Route>
        </Switch>
      </Card>
    </Page>
  );
}

function EveryRequest() {
  const [status, setStatus] = useFilter("status");
  const requests = useRequests({ box: "all", status: status as AccessRequest["status"] | undefined });
  return (
    <>
      <Filters>
        <FilterSelect label="Status" value={status} onChange={setStatus} choices={{ "": "Any status", ...STATUSES }} />
      </Filters>
      <RequestList pages={requests} empty={<Empty icon={Hand} title="No requests here" />} />
    </>
  );
}
