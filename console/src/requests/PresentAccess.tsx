import { GrantRow } from "../account/GrantRow";
import { Card } from "../ui/layout";
import { type AccessRequest, nameOf } from "./wording";

export function PresentAccess({ request: { user, details, grant_id } }: { request: AccessRequest }) {
  const others = details?.present_access.filter(({ id }) => id !== grant_id) ?? [];
  return (
    <Card title={`What ${nameOf(user)} already has`}>
      {others.map((grant) => (
        <GrantRow key={grant.id} grant={grant} />
      ))}
      {!others.length && <p className="row muted">No other access.</p>}
    </Card>
  );
}
