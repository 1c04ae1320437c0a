import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api, dataOf } from "../api/client";
import type { Refusal } from "../api/refusal";
import { destination, leaveFor } from "../lib/address";
import { Button } from "../ui/Button";
import { Form } from "../ui/form/Form";
import { TextField } from "../ui/form/fields";
import type { Values } from "../ui/form/values";
import { Loaded } from "../ui/states";
import { CodeField, RecoveryCodes, TotpSetup } from "./authenticator";
import { Panel } from "./Panel";
import { NewPasswordForm } from "./ResetPassword";
import { ResendVerification } from "./VerifyEmail";

/** The refusals of a right password that a further step resolves. */
export const INTERRUPTIONS = ["MfaRequired", "MfaEnrolmentRequired", "PasswordExpired", "EmailNotVerified"];

type Props = { refusal: Refusal; email?: string; onRestart: () => void };

export function NextStep({ refusal: { body }, email, onRestart }: Props) {
  const footer = (
    <Button look="link" onClick={onRestart}>
      Back to sign-in
    </Button>
  );
  switch (body.error) {
    case "MfaRequired":
      return <SecondFactor token={body.mfa_token ?? ""} footer={footer} />;
    case "MfaEnrolmentRequired":
      return <Enrolment token={body.mfa_token ?? ""} footer={footer} />;
    case "PasswordExpired":
      return (
        <Panel title="Your password has expired" intro="Choose a new one to go on." footer={footer}>
          <NewPasswordForm token={body.reset_token ?? ""} email={body.email} onSignIn={onRestart} />
        </Panel>
      );
    default:
      return (
        <Panel title={body.message} intro="Open the link that we sent you, then sign in." footer={footer}>
          <ResendVerification email={email} />
        </Panel>
      );
  }
}

type StepProps = { token: string; footer: ReactNode };

const FROM_PHONE = {
  title: "Enter your code",
  intro: "Open your authenticator app and type the six digits that it shows.",
};
const FROM_LIST = {
  title: "Enter a recovery code",
  intro: "Type one of the codes that you saved when you set up two-step sign-in. Each works once.",
};

export function SecondFactor({ token, footer }: StepProps) {
  const [hasPhone, setHasPhone] = useState(true);

  async function verify(values: Values) {
    await api.POST("/api/v1/auth/mfa/verify", { body: { mfa_token: token, code: values.text("code") } });
    await leaveFor(destination());
  }
  return (
    <Panel {...(hasPhone ? FROM_PHONE : FROM_LIST)} footer={footer}>
      <Form submit="Verify" onSubmit={verify}>
        {hasPhone ? (
          <CodeField autoFocus />
        ) : (
          <TextField name="code" label="Recovery code" autoCapitalize="none" spellCheck={false} autoFocus />
        )}
      </Form>
      <Button look="link" onClick={() => setHasPhone(!hasPhone)}>
        {hasPhone ? "Use a recovery code" : "Use a code from my phone"}
      </Button>
    </Panel>
  );
}

export function Enrolment({ token, footer }: StepProps) {
  const [codes, setCodes] = useState<string[]>();
  const headers = { Authorization: `Bearer ${token}` };
  const enrolment = useQuery({
    queryKey: ["enrolment", token],
    queryFn: () => dataOf(api.POST("/api/v1/auth/mfa/totp", { headers, body: {} })),
    // Asking again would replace the secret that was just scanned.
    staleTime: "static",
  });

  if (codes) {
    return (
      <Panel title="Save your recovery codes">
        <RecoveryCodes codes={codes} />
        <Button look="primary" onClick={() => leaveFor(destination())}>
          Continue
        </Button>
      </Panel>
    );
  }
  return (
    <Panel
      title="Set up two-step sign-in"
      intro="Your organisation asks for a code from your phone at each sign-in."
      footer={footer}
    >
      <Loaded query={enrolment}>
        {(data) => <TotpSetup enrolment={data} headers={headers} onConfirmed={setCodes} />}
      </Loaded>
    </Panel>
  );
}
