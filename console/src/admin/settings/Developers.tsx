import { api } from "../../api/client";
import { Refusal } from "../../api/refusal";
import { ActionRow } from "../../ui/Action";
import { LinesField, SelectField, UrlField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { Card } from "../../ui/layout";
import { SettingsCard, type SettingsProps } from "./controls";

const STATUSES = { 422: "422 Unprocessable Content", 400: "400 Bad Request" };

export function Developers({ settings }: SettingsProps) {
  const { allowed_origins, links } = settings;
  return (
    <>
      <SettingsCard
        title="Browser apps"
        intro="Your own sites and apps that may call the API. They act for whoever opens them, so only a full administrator may add one."
        ifForbidden="Only a full administrator may add a site or an app. Ask someone who holds every administration permission. You can still remove one."
        patch={(values) => ({ allowed_origins: values.lines("allowed_origins") })}
      >
        <LinesField
          name="allowed_origins"
          label="Allowed origins"
          hint="One a line: a site like https://erp.example.com, or an app like capacitor://localhost."
          placeholder="https://erp.example.com"
          optional
          initial={allowed_origins}
        />
      </SettingsCard>
      <SettingsCard
        title="Links in emails"
        intro="Point them at your own pages. Left empty, they open ours. These links open people's accounts, so only a full administrator may set them."
        ifForbidden="Only a full administrator may set where these links lead. Ask someone who holds every administration permission. You can still empty them."
        patch={(values) => ({
          links: {
            reset: values.nullable("links.reset"),
            verify: values.nullable("links.verify"),
            invite: values.nullable("links.invite"),
          },
        })}
      >
        <UrlField name="links.reset" label="Password reset" optional initial={links.reset} />
        <UrlField name="links.verify" label="Email verification" optional initial={links.verify} />
        <UrlField name="links.invite" label="Invitation" optional initial={links.invite} />
      </SettingsCard>
      <Errors settings={settings} />
      <Card title="Keys">
        <ActionRow
          heading="Signing keys"
          intro="New tokens are signed with a new key. Those already issued stay valid."
          label="Rotate keys"
          done="Keys rotated"
          save={() => api.POST("/api/v1/admin/keys/rotate")}
        />
      </Card>
    </>
  );
}

function rewording(line: string): string[] {
  const parts = line.match(/^(\w+)\s*:\s*(.+)$/);
  if (!parts) throw Refusal.invalid({ field: "errors.messages", message: `Write “${line}” as Code: message` });
  return parts.slice(1);
}

function Errors({ settings: { errors } }: SettingsProps) {
  function patch(values: Values) {
    const dropped = Object.keys(errors.messages).map((code) => [code, null]);
    const messages = Object.fromEntries([...dropped, ...values.lines("errors.messages").map(rewording)]);
    return { errors: { validation_status: values.number("errors.validation_status"), messages } };
  }
  return (
    <SettingsCard title="Errors" intro="Match what your software already expects." patch={patch}>
      <SelectField
        name="errors.validation_status"
        label="Status of a validation error"
        choices={STATUSES}
        initial={errors.validation_status}
      />
      <LinesField
        name="errors.messages"
        label="Your own wording"
        hint="One a line: the error's code, a colon, and the message."
        placeholder="InvalidCredentials: Invalid email or password."
        optional
        initial={Object.entries(errors.messages).map(([code, message]) => `${code}: ${message}`)}
      />
    </SettingsCard>
  );
}
