import { Badge } from "../ui/Badge";
import { type AccessRequest, statusOf } from "./wording";

const TONES = {
  pending: "info",
  awaiting_review: "warning",
  approved: "good",
  rejected: "bad",
  cancelled: "plain",
  lapsed: "plain",
} as const;

export function RequestStatus({ request }: { request: AccessRequest }) {
  return <Badge tone={TONES[request.status]}>{statusOf(request)}</Badge>;
}
