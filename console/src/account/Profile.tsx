import { useState } from "react";
import { api, dataOf } from "../api/client";
import { refresh } from "../api/queries";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { Form } from "../ui/form/Form";
import type { Values } from "../ui/form/values";
import { Card } from "../ui/layout";
import { Notice } from "../ui/Notice";
import { toast } from "../ui/Toasts";
import { emailChange, PersonFields, personFrom } from "./PersonFields";

export function Profile() {
  const { user } = useSession();
  const [typedEmail, setTypedEmail] = useState<string>();
  const cancelsPending = user.pending_email && emailChange(user, typedEmail) === "spelling";

  async function save(values: Values) {
    await api.PATCH("/api/v1/auth/me", { body: { ...personFrom(values, user), ...values.confirmation } });
    toast("Profile saved");
    await refresh();
    setTypedEmail(undefined);
  }

  const emailHint = cancelsPending && (
    <p className="caution" role="status">
      Saving this spelling also cancels the change to {user.pending_email}.
    </p>
  );
  return (
    <Card title="Profile" intro="How you appear to your colleagues." padded>
      {user.pending_email && <PendingEmail present={user.email} pending={user.pending_email} />}
      <Form submit="Save" onSubmit={save}>
        <PersonFields user={user} emailHint={emailHint} onEmailTyped={setTypedEmail} />
      </Form>
    </Card>
  );
}

/** The address is read anew: had the link been opened meanwhile, the old one would ask for a change back. */
async function cancelEmailChange() {
  const { email } = await dataOf(api.GET("/api/v1/auth/me"));
  await api.PATCH("/api/v1/auth/me", { body: { email } });
}

function PendingEmail({ present, pending }: { present: string; pending: string }) {
  return (
    <Notice title={`Waiting for the link sent to ${pending}`}>
      <p>Your email changes once you open it. Until then, you sign in with {present}.</p>
      <Action
        look="link"
        label="Keep my present email"
        title={`Keep ${present}?`}
        intro={`The link sent to ${pending} stops working.`}
        submit="Keep my email"
        done="Change of email cancelled"
        save={cancelEmailChange}
      />
    </Notice>
  );
}
