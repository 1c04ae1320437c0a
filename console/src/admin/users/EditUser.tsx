import { useQuery } from "@tanstack/react-query";
import { Pencil } from "lucide-react";
import { useState } from "react";
import { emailChange, PersonFields, personFrom } from "../../account/PersonFields";
import { api, byId, type Schema } from "../../api/client";
import { ActionDialog } from "../../ui/Action";
import { Button } from "../../ui/Button";
import { TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { DeletedHolder } from "./DeletedHolder";
import { linkedAccountsOf } from "./LinkedAccountsOf";

type Props = { user: Schema["User"] };

export function EditUser({ user }: Props) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button icon={Pencil} onClick={() => setOpen(true)}>
        Edit
      </Button>
      {open && <EditDialog user={user} onClose={() => setOpen(false)} />}
    </>
  );
}

function EditDialog({ user, onClose }: Props & { onClose: () => void }) {
  const [typedEmail, setTypedEmail] = useState<string>();
  const linked = useQuery(linkedAccountsOf(user.id));
  const hasNeverComeIn = user.status === "invited" && !linked.data?.length;
  const isNewAddress = emailChange(user, typedEmail) === "address";

  function save(values: Values) {
    const body = { ...personFrom(values, user), external_id: values.nullable("external_id") };
    return api.PATCH("/api/v1/admin/users/{id}", { ...byId(user.id), body });
  }

  const emailHint = (
    <>
      <DeletedHolder field="email" />
      {hasNeverComeIn && (
        <p>If you correct the address, a new invitation goes to it and the earlier one stops working.</p>
      )}
      {isNewAddress && user.pending_email && <p>This also cancels their own change to {user.pending_email}.</p>}
    </>
  );
  const externalIdHint = (
    <>
      <DeletedHolder field="external_id" />
      Their number in your HR system or ERP.
    </>
  );
  const invitesAgain = hasNeverComeIn && isNewAddress;
  return (
    <ActionDialog
      title={`Edit ${user.name}`}
      submit={invitesAgain ? "Save and invite" : "Save"}
      done={invitesAgain ? `New invitation sent to ${typedEmail}` : "Saved"}
      save={save}
      onClose={onClose}
    >
      <PersonFields
        user={user}
        emailHint={emailHint}
        usernameHint={<DeletedHolder field="username" />}
        onEmailTyped={setTypedEmail}
      />
      <TextField name="external_id" label="External ID" hint={externalIdHint} optional initial={user.external_id} />
    </ActionDialog>
  );
}
