import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { myTokens } from "../../account/credentials";
import type { Schema } from "../../api/client";
import { useSession } from "../../shell/session";
import { SelectField } from "../../ui/form/fields";
import { Notice } from "../../ui/Notice";
import { SettingsCard, type SettingsProps } from "./controls";

const REQUIRED_OF = { none: "Nobody: it is up to each person", admins: "Administrators", all: "Everyone" };

export function TwoStep({ settings: { mfa } }: SettingsProps) {
  const { isVisitor } = useSession();
  const [required, setRequired] = useState<string>(mfa.required);
  return (
    <SettingsCard
      title="Two-step sign-in"
      intro="A code from a phone, as well as the password."
      patch={(values) => ({ mfa: { required: values.text("mfa.required") as Schema["MfaRequirement"] } })}
    >
      <SelectField
        name="mfa.required"
        label="Required of"
        hint="People set it up at their next sign-in. Administration stops at once for anyone who signed in without a code, and for their personal tokens."
        choices={REQUIRED_OF}
        initial={mfa.required}
        onChange={setRequired}
      />
      {required !== "none" && !isVisitor && <OwnWarning />}
    </SettingsCard>
  );
}

/** Warns an admin whose own sign-in would not meet the requirement. */
function OwnWarning() {
  const { user } = useSession();
  const tokens = useQuery({ ...myTokens, enabled: user.mfa_enabled });
  if (!user.mfa_enabled) {
    return (
      <Notice tone="warning" title="This applies to you too">
        You have not set up two-step sign-in. Once you save, you must set it up to go on, so have your phone at hand.
      </Notice>
    );
  }

  const thisDevice = tokens.data?.find(({ current }) => current);
  if (!thisDevice || thisDevice.methods.some((method) => ["totp", "recovery_code"].includes(method))) return null;
  return (
    <Notice tone="warning" title="This applies to you too">
      You signed in on this device without a code. Once you save, you must sign in again, so have your phone at hand.
    </Notice>
  );
}
