import { Smartphone } from "lucide-react";
import { api, dataOf, type Schema } from "../api/client";
import { Copyable, ShownOnce } from "../ui/Copyable";
import { Form } from "../ui/form/Form";
import { TextField } from "../ui/form/fields";
import type { Values } from "../ui/form/values";

export function CodeField({ autoFocus }: { autoFocus?: boolean }) {
  return <TextField name="code" label="Code" inputMode="numeric" autoComplete="one-time-code" autoFocus={autoFocus} />;
}

type Props = {
  enrolment: Schema["TotpEnrolment"];
  headers?: Record<string, string>;
  onConfirmed: (recoveryCodes: string[]) => void;
};

export function TotpSetup({ enrolment, headers, onConfirmed }: Props) {
  async function confirm(values: Values) {
    const body = { code: values.text("code") };
    const confirmed = await dataOf(api.POST("/api/v1/auth/mfa/totp/confirm", { headers, body }));
    onConfirmed(confirmed.recovery_codes);
  }
  return (
    <Form submit="Turn on" onSubmit={confirm}>
      <div className="on-phone">
        <a className="button secondary" href={enrolment.otpauth_url}>
          <Smartphone />
          Open in my authenticator app
        </a>
        <p className="divider">or on another device</p>
      </div>
      <p>Scan this with an authenticator app, then type the code that the app shows.</p>
      <img
        className="qr"
        alt="QR code for your authenticator app"
        src={`data:image/svg+xml,${encodeURIComponent(enrolment.qr_svg)}`}
      />
      <Copyable label="Or enter this key" text={enrolment.secret} />
      {/* On a phone, the keyboard would push the link out of view. */}
      <CodeField autoFocus={matchMedia("(pointer: fine)").matches} />
    </Form>
  );
}

export function RecoveryCodes({ codes }: { codes: string[] }) {
  return (
    <>
      <p>If you lose your phone, each of these codes signs you in once.</p>
      <ShownOnce label="Recovery codes" text={codes.join("\n")} />
    </>
  );
}
