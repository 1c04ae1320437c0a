import { Minus, Plus } from "lucide-react";
import { useState } from "react";
import { useSources } from "../access/sources";
import type { Schema } from "../api/client";
import { Button } from "../ui/Button";
import { FieldRow, SelectField } from "../ui/form/fields";
import { Picker } from "../ui/form/Picker";
import type { Values } from "../ui/form/values";

type Step = Schema["RequestPolicy"]["steps"][number];
type NewStep = Schema["NewRequestPolicy"]["steps"][number];

const ORDINALS = ["First", "Second", "Third", "Fourth", "Fifth"];
const APPROVERS = { manager: "The person's manager", user: "One person", role: "Someone with a role" };

/** The approvers of a policy, in the order in which they decide. */
export function StepFields({ initial = [] }: { initial?: Step[] }) {
  const [count, setCount] = useState(initial.length || 1);
  return (
    <>
      {ORDINALS.slice(0, count).map((ordinal, index) => (
        <OneStep key={ordinal} name={`steps[${index}]`} ordinal={ordinal} initial={initial[index]} />
      ))}
      <div className="buttons">
        {count < ORDINALS.length && (
          <Button icon={Plus} onClick={() => setCount(count + 1)}>
            Add an approver
          </Button>
        )}
        {count > 1 && (
          <Button icon={Minus} onClick={() => setCount(count - 1)}>
            Remove the last
          </Button>
        )}
      </div>
    </>
  );
}

function OneStep({ name, ordinal, initial }: { name: string; ordinal: string; initial?: Step }) {
  const sources = useSources();
  const [approver, setApprover] = useState<string>(initial?.approver ?? "manager");
  return (
    <FieldRow>
      <SelectField
        name={`${name}.approver`}
        label={`${ordinal} approver`}
        choices={APPROVERS}
        initial={approver}
        onChange={setApprover}
      />
      {approver === "user" && (
        <Picker
          name={`${name}.user_id`}
          label={`${ordinal} approver's name`}
          initial={initial?.user ? [{ value: initial.user.id, label: initial.user.name }] : []}
          source={sources.users}
        />
      )}
      {approver === "role" && (
        <Picker
          name={`${name}.role`}
          label={`${ordinal} approver's role`}
          hint="Held in the unit asked for, with a limit at least as high."
          initial={initial?.role ? [initial.role] : []}
          source={sources.roles}
        />
      )}
    </FieldRow>
  );
}

export function stepsFrom(values: Values): NewStep[] {
  return ORDINALS.flatMap((_, index): NewStep[] => {
    const name = `steps[${index}]`;
    switch (values.text(`${name}.approver`)) {
      case "manager":
        return [{ approver: "manager" }];
      case "user":
        return [{ approver: "user", user_id: values.text(`${name}.user_id`) }];
      case "role":
        return [{ approver: "role", role: values.text(`${name}.role`) }];
      default:
        return [];
    }
  });
}
