import { useSources } from "../../access/sources";
import type { Schema } from "../../api/client";
import { Picker } from "../../ui/form/Picker";

type Props = { user?: Schema["User"]; optional?: boolean };

export function WorkplaceField({ user, optional, onChange }: Props & { onChange?: (unit?: string) => void }) {
  return (
    <Picker
      name="unit"
      label="Works in"
      hint="This alone gives no access."
      optional={optional}
      initial={user?.unit ? [{ value: user.unit, label: user.unit_name ?? user.unit }] : []}
      source={useSources().units}
      onChange={([unit]) => onChange?.(unit)}
    />
  );
}

export function ManagerField({ user, optional }: Props) {
  return (
    <Picker
      name="manager_id"
      label="Manager"
      hint="Is asked to approve and review their access."
      optional={optional}
      initial={user?.manager ? [{ value: user.manager.id, label: user.manager.name }] : []}
      source={useSources().users}
    />
  );
}
