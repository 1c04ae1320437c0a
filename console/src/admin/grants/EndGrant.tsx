import { X } from "lucide-react";
import { useUnitName } from "../../access/catalogue";
import { conditions, granted } from "../../access/wording";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { Action, type DryRun } from "../../ui/Action";
import { TextField } from "../../ui/form/fields";
import { Notice } from "../../ui/Notice";
import { usePlannedChanges } from "./plannedChanges";

type Grant = Schema["Grant"];

/** The reason goes in the body, since proxies log addresses. */
export function endGrant(grant: Grant, reason: string | undefined, query: DryRun = {}) {
  return dataOf(api.DELETE("/api/v1/admin/grants/{id}", { ...byId(grant.id, query), body: { reason } }));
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
      <PlannedChange grant={grant} />
      <EndReasonField />
    </Action>
  );
}

function PlannedChange({ grant }: { grant: Grant }) {
  const unitName = useUnitName();
  const plannedChangeOf = usePlannedChanges([grant]);
  const successor = plannedChangeOf(grant);
  if (!successor) return null;
  return (
    <Notice tone="warning" title="Its planned change is called off too">
      It would have continued {conditions(successor, unitName)}.
    </Notice>
  );
}
