import { usePermissionLabel } from "../access/catalogue";
import { violationKey } from "../access/wording";
import type { Schema } from "../api/client";
import { Notice } from "../ui/Notice";
import type { AccessRequest } from "./wording";

/** What an approver must not overlook, so it comes first on the page. */
export function Warnings({ request }: { request: AccessRequest }) {
  const { monetary, limit, details } = request;
  return (
    <>
      {details?.obstacle && (
        <Notice tone="bad" title="This cannot be approved as things are">
          {details.obstacle}
        </Notice>
      )}
      {details?.conflicts.map((conflict) => (
        <Conflict key={violationKey(conflict)} conflict={conflict} request={request} />
      ))}
      {monetary && !limit && (
        <Notice tone="warning" title="No limit">
          This access covers any amount of money.
        </Notice>
      )}
    </>
  );
}

function Conflict({ conflict, request }: { conflict: Schema["Violation"]; request: AccessRequest }) {
  const { rule, user, left, right, blocks } = conflict;
  const label = usePermissionLabel();

  // An approver may not be allowed to read the catalogue, but the request describes its own permissions.
  function side({ permission, role }: Schema["Side"]): string {
    const words =
      request.details?.permissions.find(({ name }) => name === permission)?.description ?? label(permission);
    if (!role) return `“${words}”`;
    return words === permission ? `the role ${role}` : `the role ${role} (“${words}”)`;
  }
  return (
    <Notice tone={blocks ? "bad" : "warning"} title={`Conflicts with the rule “${rule.name}”`}>
      With this access, {user.name} holds both {side(left)} and {side(right)}.
    </Notice>
  );
}
