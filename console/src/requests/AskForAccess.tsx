import { useQuery } from "@tanstack/react-query";
import { Plus, Siren } from "lucide-react";
import { useLocation } from "wouter";
import { moneyFrom } from "../admin/grants/MoneyFields";
import { api, dataOf, type Schema } from "../api/client";
import { useWaiting } from "../shell/waiting";
import { Action } from "../ui/Action";
import { periodFrom } from "../ui/form/PeriodFields";
import type { Values } from "../ui/form/values";
import { type Offer, offerQuery } from "./queries";
import { EmergencyFields, RequestFields } from "./RequestFields";
import { type AccessRequest, pathOf } from "./wording";

function useOffer(): Offer | undefined {
  const enabled = !!useWaiting().data?.can_request;
  const { data } = useQuery({ ...offerQuery, enabled });
  return enabled ? data : undefined;
}

async function send(values: Values, rest: Partial<Schema["NewRequest"]>) {
  const body = {
    role: values.text("role"),
    unit: values.optional("unit"),
    limit: moneyFrom(values, "limit."),
    reason: values.text("reason"),
    ...rest,
  };
  // Only a dry run answers with a preview.
  return (await dataOf(api.POST("/api/v1/access/requests", { body }))) as AccessRequest;
}

export function AskForAccess() {
  const [, navigate] = useLocation();
  const offer = useOffer();
  if (!offer?.roles.length) return null;
  return (
    <Action
      label="Ask for access"
      submit="Send request"
      look="primary"
      icon={Plus}
      done="Request sent"
      save={(values) => send(values, { user_id: values.optional("user_id"), ...periodFrom(values) })}
      onSaved={(request) => navigate(pathOf(request))}
    >
      <RequestFields offer={offer} />
    </Action>
  );
}

export function TakeEmergencyAccess() {
  const [, navigate] = useLocation();
  const offer = useOffer();
  const roles = offer?.roles.filter((role) => role.emergency_max_seconds);
  if (!offer || !roles?.length) return null;
  return (
    <Action
      label="Emergency access"
      intro="For what cannot wait for an approval."
      submit="Take access now"
      icon={Siren}
      danger
      done="You have the access now"
      save={(values) => send(values, { emergency: true, ...values.confirmation })}
      onSaved={(request) => navigate(pathOf(request))}
    >
      <EmergencyFields offer={{ ...offer, roles }} />
    </Action>
  );
}
