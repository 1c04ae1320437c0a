import type { Schema } from "../../api/client";
import { moment } from "../../lib/format";
import { Notice } from "../../ui/Notice";

const MAILS: Record<string, string> = {
  invitation: "The invitation",
  password_reset: "The link to reset their password",
  verification: "The link to verify their email",
};

export function MailBounce({ bounce }: { bounce: Schema["MailBounce"] }) {
  return (
    <Notice tone="warning" title={`Mail to ${bounce.email} bounced`}>
      <p>
        {MAILS[bounce.mail] ?? "A notice about their account"} was not delivered on {moment(bounce.at)}. Check the
        address, then correct it or send the mail again.
      </p>
      <p>Reason: {bounce.reason}</p>
    </Notice>
  );
}
