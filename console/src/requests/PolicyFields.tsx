import { useState } from "react";
import { listSource, useSources } from "../access/sources";
import { DurationField, secondsFrom } from "../admin/settings/controls";
import { api, type Schema } from "../api/client";
import { queryClient, wholeList } from "../api/queries";
import { useSession } from "../shell/session";
import { Checkbox } from "../ui/form/fields";
import { Picker, type Source } from "../ui/form/Picker";
import type { Values } from "../ui/form/values";
import { StepFields, stepsFrom } from "./StepFields";

type Policy = Schema["RequestPolicy"];

const FOUR_HOURS = 4 * 3600;

const allPolicies = wholeList("request policies", (query) =>
  api.GET("/api/v1/admin/request-policies", { params: { query } }),
);
const dutyRules = listSource(
  wholeList("duty rules", (query) => api.GET("/api/v1/admin/duty-rules", { params: { query } })),
  ({ name }) => ({ value: name, label: name }),
);

/** A new policy would silently replace the one that a role has. */
function withoutPolicy(roles: Source): Source {
  return {
    name: "roles without a policy",
    async find(search) {
      const policies = await queryClient.fetchQuery(allPolicies);
      return (await roles.find(search)).filter(({ value }) => !policies.some(({ role }) => role === value));
    },
  };
}

export function PolicyFields({ policy }: { policy?: Policy }) {
  const sources = useSources();
  const [hasEmergency, setHasEmergency] = useState(!!policy?.emergency);
  const fallback = policy?.fallback;
  return (
    <>
      {!policy && <Picker name="role" label="Role" source={withoutPolicy(sources.roles)} />}
      <StepFields initial={policy?.steps} />
      <Picker
        name="fallback_user_id"
        label="Fallback approver"
        hint="Decides where a step has nobody who may. Without one, the admins do."
        optional
        initial={fallback ? [{ value: fallback.id, label: fallback.name }] : []}
        source={sources.users}
      />
      <DurationField
        name="max_seconds"
        label="Longest time"
        hint="Left empty, people may ask for access that does not end."
        optional
        seconds={policy?.max_seconds}
        emptyUnit={86_400}
      />
      <Checkbox
        name="has_emergency"
        label="Allow emergency access"
        hint="It is granted at once, and an approver checks its use afterwards."
        initial={hasEmergency}
        onChange={setHasEmergency}
      />
      {hasEmergency && <EmergencyFields emergency={policy?.emergency} />}
    </>
  );
}

function EmergencyFields({ emergency }: { emergency?: Policy["emergency"] }) {
  const { can } = useSession();
  const overrides = emergency?.overrides ?? [];
  return (
    <div className="form nested">
      <Picker
        name="emergency.eligible_role"
        label="Open to holders of"
        initial={emergency ? [emergency.eligible_role] : []}
        source={useSources().roles}
      />
      <DurationField
        name="emergency.max_seconds"
        label="It ends after"
        seconds={emergency?.max_seconds ?? FOUR_HOURS}
      />
      {(can("iam.duties.override") || overrides.length > 0) && (
        <Picker
          name="emergency.overrides"
          label="Duty rules that it may break"
          optional
          multiple
          initial={overrides}
          source={dutyRules}
        />
      )}
    </div>
  );
}

export function policyFrom(values: Values): Schema["NewRequestPolicy"] {
  const emergency = {
    eligible_role: values.text("emergency.eligible_role"),
    max_seconds: secondsFrom(values, "emergency.max_seconds") ?? 0,
    overrides: values.list("emergency.overrides"),
  };
  return {
    steps: stepsFrom(values),
    fallback_user_id: values.optional("fallback_user_id"),
    max_seconds: secondsFrom(values, "max_seconds") ?? undefined,
    emergency: values.checked("has_emergency") ? emergency : undefined,
  };
}
