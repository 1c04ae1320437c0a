import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { api, byId, dataOf } from "../api/client";
import { refusedAs } from "../api/refusal";
import { useSession } from "../shell/session";
import { Card, Page } from "../ui/layout";
import { Empty, Loaded } from "../ui/states";
import { Decisions } from "./Decisions";
import { EmergencyUses } from "./EmergencyUses";
import { PresentAccess } from "./PresentAccess";
import { RequestTerms } from "./RequestTerms";
import { Steps } from "./Steps";
import { Warnings } from "./Warnings";
import { type AccessRequest, headline } from "./wording";

const BACK = { href: "/account/requests", label: "Requests" };

export function RequestPage({ id }: { id: string }) {
  const query = useQuery({
    queryKey: ["request", id],
    queryFn: () => dataOf(api.GET("/api/v1/access/requests/{id}", byId(id))),
  });
  if (refusedAs(query.error, "NotFound", "Forbidden")) {
    return (
      <Page title="Request" back={BACK}>
        <Card>
          <Empty icon={SearchX} title="This request is not open to you">
            Someone else may have decided it, or the link was meant for another person.
          </Empty>
        </Card>
      </Page>
    );
  }
  return <Loaded query={query}>{(request) => <Request request={request} />}</Loaded>;
}

function Request({ request }: { request: AccessRequest }) {
  const { user } = useSession();
  const isOpen = request.status === "pending" || request.status === "awaiting_review";
  return (
    <Page title={headline(request)} intro={request.role_description} back={BACK}>
      {isOpen && <Warnings request={request} />}
      <div className="request">
        <div>
          <RequestTerms request={request} />
          {request.emergency && <EmergencyUses request={request} />}
        </div>
        <div>
          {isOpen && request.user_id !== user.id && <PresentAccess request={request} />}
          <Steps request={request} />
        </div>
      </div>
      <Decisions request={request} />
    </Page>
  );
}
