import { X } from "lucide-react";
import { granted } from "../../access/wording";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { Action, type DryRun } from "../../ui/Action";
import { TextField } from "../../ui/form/fields";

type Grant = Schema["Grant"];

/** The reason goes in the body, since proxies log addresses. The API's description has it only in the query. */
export function endGrant(grant: Grant, reason: string | undefined, query: DryRun = {}) {
  return dataOf(api.DELETE("/api/v1/admin/grants/{id}", { ...byId(grant.id, query), body: { reason } as never }));
}

export function EndReasonField() {
  return <TextField name="reason" label="Reason" hint="Auditors will see it." optional />;
}

export function EndGrant({ grant }: { grant: Grant }) {
  return (
    <Action
      compact
      icon={X}
      label="End grant"
      title={`End the grant of ${granted(grant)}`}
      intro="It ends at once, and stays on record."
      danger
      reviewed
      annotated
      done="Grant ended"
      save={(values, query) => endGrant(grant, values.optional("reason"), query)}
    >
      <EndReasonField />
    </Action>
  );
}
