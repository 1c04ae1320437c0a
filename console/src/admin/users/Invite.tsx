import { UserPlus } from "lucide-react";
import { useLocation } from "wouter";
import { useSources } from "../../access/sources";
import { api, dataOf } from "../../api/client";
import { Action } from "../../ui/Action";
import { EmailField, TextField } from "../../ui/form/fields";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import { DeletedHolder } from "./DeletedHolder";

function invite(values: Values) {
  const body = { name: values.text("name"), email: values.text("email"), roles: values.list("roles") };
  return dataOf(api.POST("/api/v1/admin/users", { body }));
}

export function Invite() {
  const [, navigate] = useLocation();
  return (
    <Action
      label="Invite user"
      intro="They get an email with a link to choose their password."
      submit="Send invitation"
      look="primary"
      icon={UserPlus}
      done="Invitation sent"
      save={invite}
      onSaved={({ id }) => navigate(`/admin/users/${id}`)}
    >
      <TextField name="name" label="Name" />
      <EmailField hint={<DeletedHolder field="email" />} />
      <Picker
        name="roles"
        label="Roles"
        hint="These apply everywhere. Access with a unit, dates or a limit can be granted next."
        multiple
        initial={["user"]}
        source={useSources().roles}
      />
    </Action>
  );
}
