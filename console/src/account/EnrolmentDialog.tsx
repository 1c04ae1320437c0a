import { useState } from "react";
import { api, dataOf, type Schema } from "../api/client";
import { refresh } from "../api/queries";
import { RecoveryCodes, TotpSetup } from "../entrance/authenticator";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Form } from "../ui/form/Form";
import type { Values } from "../ui/form/values";

export function EnrolmentDialog({ onClose }: { onClose: (isEnrolled: boolean) => void }) {
  const [enrolment, setEnrolment] = useState<Schema["TotpEnrolment"]>();
  const [codes, setCodes] = useState<string[]>();
  const close = () => onClose(!!codes);

  async function start(values: Values) {
    setEnrolment(await dataOf(api.POST("/api/v1/auth/mfa/totp", { body: values.confirmation })));
  }

  function confirmed(recoveryCodes: string[]) {
    setCodes(recoveryCodes);
    void refresh();
  }

  return (
    <Dialog title="Set up two-step sign-in" onClose={close}>
      {!enrolment && (
        <Form submit="Continue" onSubmit={start}>
          <p>You need an authenticator app on your phone, such as Microsoft Authenticator or Google Authenticator.</p>
        </Form>
      )}
      {enrolment && !codes && <TotpSetup enrolment={enrolment} onConfirmed={confirmed} />}
      {codes && (
        <>
          <RecoveryCodes codes={codes} />
          <div className="form-buttons">
            <Button look="primary" autoFocus onClick={close}>
              Done
            </Button>
          </div>
        </>
      )}
    </Dialog>
  );
}
