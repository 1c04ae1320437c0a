import { LimitOf } from "../access/LimitOf";
import { date, lastDay, moment } from "../lib/format";
import { Card, Facts } from "../ui/layout";
import { RequestStatus } from "./RequestStatus";
import type { AccessRequest } from "./wording";

function periodOf({ emergency, created_at, starts_at, expires_at }: AccessRequest): Record<string, string> {
  if (emergency) return { From: moment(created_at), Until: expires_at ? moment(expires_at) : "No end" };
  return {
    "First day": starts_at ? date(starts_at) : "On approval",
    "Last day": expires_at ? lastDay(expires_at) : "No end",
  };
}

export function RequestTerms({ request }: { request: AccessRequest }) {
  const { unit, unit_name, limit, monetary, reason, details } = request;
  const facts = {
    Where: unit_name ?? unit ?? "Everywhere",
    ...((monetary || limit) && { Limit: <LimitOf limit={limit} monetary={monetary} /> }),
    ...periodOf(request),
  };
  const allows = details?.permissions.map(({ name, description }) => description ?? name) ?? [];
  return (
    <Card title="The access" actions={<RequestStatus request={request} />} padded>
      {reason && <blockquote className="quote">{reason}</blockquote>}
      <Facts facts={facts} />
      {allows.length > 0 && (
        <p>
          <small>It allows</small>
          <br />
          {allows.join(" · ")}
        </p>
      )}
    </Card>
  );
}
