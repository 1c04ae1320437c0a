import { useUnitName } from "../../access/catalogue";
import { granted, whereOf } from "../../access/wording";
import type { Schema } from "../../api/client";
import { endOfDay, today } from "../../lib/format";
import { BulkAction, SelectionBar } from "../../ui/BulkAction";
import { TextField } from "../../ui/form/fields";
import type { Selection } from "../../ui/useSelection";
import { changeGrant } from "./ChangeGrant";
import { EndReasonField, endGrant } from "./EndGrant";

type Grant = Schema["Grant"];

/** "Ann Lee (approver in Hamburg branch)" */
export function useGrantName(): (grant: Grant) => string {
  const unitName = useUnitName();
  return (grant) => `${grant.user?.name ?? "An erased person"} (${granted(grant)} ${whereOf(grant, unitName)})`;
}

export function SelectedGrants({ selection }: { selection: Selection<Grant> }) {
  const rowName = useGrantName();
  return (
    <SelectionBar selection={selection}>
      <BulkAction
        selection={selection}
        rowName={rowName}
        label="Set last day"
        intro="Each grant then ends with that day, whether that is sooner or later than before."
        each={(grant, values) => changeGrant(grant, { expires_at: endOfDay(values.text("expires_at")) })}
      >
        <TextField name="expires_at" label="Last day" type="date" min={today()} />
      </BulkAction>
      <BulkAction
        selection={selection}
        rowName={rowName}
        label="End grants"
        intro="They end at once, and stay on record."
        danger
        each={(grant, values) => endGrant(grant, values.optional("reason"))}
      >
        <EndReasonField />
      </BulkAction>
    </SelectionBar>
  );
}
