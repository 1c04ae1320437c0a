import { X } from "lucide-react";
import { useState } from "react";
import { useIsMonetary, useUnitName } from "../../../access/catalogue";
import { useGrantable } from "../../../access/sources";
import { Button } from "../../../ui/Button";
import { FieldRow } from "../../../ui/form/fields";
import { Picker } from "../../../ui/form/Picker";
import { DayFields, LimitFields, UnitField } from "../../grants/TermsFields";
import type { Line } from "./lines";

type Props = { line: Line; title: string; workplace?: string; onRemove: () => void };

export function AccessLine({ line: { prefix, initial, isCopied }, title, workplace, onRemove }: Props) {
  const { roles, permissions } = useGrantable();
  const [role, setRole] = useState(initial.role ?? undefined);
  const [unit, setUnit] = useState(initial.unit);
  const unitName = useUnitName();
  const isElsewhere = isCopied && unit && workplace && unit !== workplace;
  const takesLimit = useIsMonetary(role) !== false || !!initial.limit;
  return (
    <fieldset className="access-line">
      <legend>{title}</legend>
      <Button look="quiet" icon={X} aria-label={`Remove ${title}`} title="Remove" onClick={onRemove} />
      <FieldRow>
        {initial.permission ? (
          <Picker name={`${prefix}permission`} label="Permission" initial={[initial.permission]} source={permissions} />
        ) : (
          <Picker
            name={`${prefix}role`}
            label="Role"
            initial={initial.role ? [initial.role] : []}
            source={roles}
            onChange={([chosen]) => setRole(chosen)}
          />
        )}
        <UnitField prefix={prefix} initial={initial} onChange={setUnit} />
      </FieldRow>
      {isElsewhere && (
        <p className="caution" role="status">
          This is for {unitName(unit)}, but they work in {unitName(workplace)}.
        </p>
      )}
      {takesLimit && <LimitFields prefix={prefix} initial={initial} />}
      <DayFields prefix={prefix} initial={initial} />
    </fieldset>
  );
}
