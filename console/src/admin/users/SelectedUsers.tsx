import { useGrantable } from "../../access/sources";
import { api, type Schema } from "../../api/client";
import { useSession } from "../../shell/session";
import { BulkAction, SelectionBar } from "../../ui/BulkAction";
import { TextField } from "../../ui/form/fields";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import type { Selection } from "../../ui/useSelection";
import { DayFields, LimitFields, termsFrom, UnitField } from "../grants/TermsFields";
import { ManagerField, WorkplaceField } from "./PlacementFields";
import { changeUser, suspend } from "./requests";

type User = Schema["User"];

function grantRole(user: User, values: Values) {
  const body = { user_id: user.id, role: values.text("role"), ...termsFrom(values) };
  return api.POST("/api/v1/admin/grants", { body });
}

export function SelectedUsers({ selection }: { selection: Selection<User> }) {
  const { can, user: me } = useSession();
  const { roles } = useGrantable();
  const rows = { selection, rowName: ({ name }: User) => name };

  async function suspendOther(user: User, values: Values) {
    if (user.id === me.id) throw new Error("You would lock yourself out");
    return suspend(user.id, values.optional("reason"));
  }

  return (
    <SelectionBar selection={selection}>
      {can("iam.grants.delegate") && (
        <BulkAction {...rows} label="Grant a role" submit="Grant" each={grantRole}>
          <Picker name="role" label="Role" source={roles} />
          <UnitField />
          <LimitFields />
          <DayFields />
        </BulkAction>
      )}
      <BulkAction
        {...rows}
        label="Set manager"
        each={({ id }, values) => changeUser(id, { manager_id: values.text("manager_id") })}
      >
        <ManagerField />
      </BulkAction>
      <BulkAction
        {...rows}
        label="Set unit"
        intro="Their grants stay as they are. To move those too, use Move on the person's page."
        each={({ id }, values) => changeUser(id, { unit: values.text("unit") })}
      >
        <WorkplaceField />
      </BulkAction>
      <BulkAction
        {...rows}
        label="Suspend"
        intro="They are signed out and cannot sign in until you resume their accounts."
        danger
        each={suspendOther}
      >
        <TextField name="reason" label="Reason" hint="Kept in the audit log." optional />
      </BulkAction>
    </SelectionBar>
  );
}
