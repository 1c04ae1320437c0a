import { useState } from "react";
import { Checkbox } from "../../ui/form/fields";
import { Notice } from "../../ui/Notice";
import { DurationField, SettingsCard, type SettingsProps, secondsFrom } from "./controls";

const THIRTY_DAYS = 30 * 86_400;

export function Governance({ settings }: SettingsProps) {
  return (
    <>
      <SelfGrants settings={settings} />
      <HolidayCover settings={settings} />
    </>
  );
}

function SelfGrants({ settings: { governance } }: SettingsProps) {
  const wasBlocked = governance.self_grants === "blocked";
  const [isBlocked, setBlocked] = useState(wasBlocked);
  return (
    <SettingsCard
      title="Own access"
      intro="Whether admins may give business access to themselves."
      patch={() => ({ governance: { self_grants: isBlocked ? "blocked" : "allowed" } })}
    >
      <Checkbox
        name="governance.self_grants"
        label="Nobody may widen their own access"
        hint="It applies to admins too. A second person has to grant it, or approve a request."
        initial={wasBlocked}
        onChange={setBlocked}
      />
      {wasBlocked && !isBlocked && <Notice tone="warning">All admins get a mail that you turned this off.</Notice>}
    </SettingsCard>
  );
}

function HolidayCover({ settings: { governance } }: SettingsProps) {
  const [isOn, setOn] = useState(!!governance.delegation_max_seconds);
  const longest = "governance.delegation_max_seconds";
  return (
    <SettingsCard
      title="Holiday cover"
      intro="A colleague acts for someone who is away."
      patch={(values) => ({ governance: { delegation_max_seconds: secondsFrom(values, longest) } })}
    >
      <Checkbox
        name="has_cover"
        label="People may arrange their own cover"
        hint="The colleague never gets more than they have, and no admin rights. Everyone can then look up colleagues by name."
        initial={isOn}
        onChange={setOn}
      />
      {isOn && (
        <DurationField
          name={longest}
          label="Longest cover"
          seconds={governance.delegation_max_seconds ?? THIRTY_DAYS}
        />
      )}
    </SettingsCard>
  );
}
