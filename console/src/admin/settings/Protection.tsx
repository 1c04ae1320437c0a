import type { Schema } from "../../api/client";
import { CHARACTERS, STRENGTHS } from "../../entrance/NewPasswordField";
import { Checkbox, FieldRow, SelectField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { DurationField, NumberField, SettingsCard, type SettingsProps, secondsFrom } from "./controls";
import { TwoStep } from "./TwoStep";

const LIMITED = { login: "Sign-ins", register: "Registrations", forgot: "Reset links" };

export function Protection({ settings }: SettingsProps) {
  const { lockout } = settings;
  return (
    <>
      <TwoStep settings={settings} />
      <Passwords settings={settings} />
      <SettingsCard
        title="Locking accounts"
        intro="Stops someone from guessing one person's password."
        patch={(values) => ({
          lockout: {
            attempts: values.number("lockout.attempts"),
            duration_seconds: secondsFrom(values, "lockout.duration_seconds"),
          },
        })}
      >
        <FieldRow>
          <NumberField name="lockout.attempts" label="Failures before the lock" initial={lockout.attempts} />
          <DurationField
            name="lockout.duration_seconds"
            label="Length of the lock"
            seconds={lockout.duration_seconds}
          />
        </FieldRow>
      </SettingsCard>
      <RateLimits settings={settings} />
    </>
  );
}

function Passwords({ settings: { password } }: SettingsProps) {
  const patch = (values: Values) => ({
    password: {
      min_length: values.number("password.min_length"),
      min_strength: values.number("password.min_strength"),
      history: values.number("password.history"),
      max_age_days: values.number("password.max_age_days"),
      require: values.list<Schema["CharacterClass"]>("password.require"),
    },
  });
  return (
    <SettingsCard title="Passwords" intro="What a new password must be like." patch={patch}>
      <FieldRow>
        <NumberField
          name="password.min_length"
          label="Minimum length"
          min={8}
          max={256}
          initial={password.min_length}
        />
        <SelectField
          name="password.min_strength"
          label="Minimum strength"
          choices={Object.fromEntries(STRENGTHS.entries())}
          initial={password.min_strength}
        />
      </FieldRow>
      <FieldRow>
        <NumberField
          name="password.history"
          label="Recent passwords to refuse"
          min={0}
          max={24}
          initial={password.history}
        />
        <NumberField
          name="password.max_age_days"
          label="Days until it expires"
          optional
          initial={password.max_age_days}
        />
      </FieldRow>
      <fieldset>
        <legend>It must contain</legend>
        {Object.entries(CHARACTERS).map(([kind, [label]]) => (
          <Checkbox
            key={kind}
            name="password.require"
            value={kind}
            label={label}
            initial={password.require.some((required) => required === kind)}
          />
        ))}
      </fieldset>
    </SettingsCard>
  );
}

function RateLimits({ settings: { rate_limit } }: SettingsProps) {
  function patch(values: Values) {
    const limit = (name: string) => ({
      attempts: values.number(`rate_limit.${name}.attempts`),
      window_seconds: secondsFrom(values, `rate_limit.${name}.window_seconds`),
    });
    const count: Schema["Counted"] = values.checked("rate_limit.login.count") ? "all" : "failures";
    return {
      rate_limit: { login: { ...limit("login"), count }, register: limit("register"), forgot: limit("forgot") },
    };
  }
  return (
    <SettingsCard
      title="Limits for each network address"
      intro="Slows down someone who tries many accounts."
      patch={patch}
    >
      {(Object.keys(LIMITED) as (keyof typeof LIMITED)[]).map((name) => (
        <FieldRow key={name}>
          <NumberField name={`rate_limit.${name}.attempts`} label={LIMITED[name]} initial={rate_limit[name].attempts} />
          <DurationField
            name={`rate_limit.${name}.window_seconds`}
            label="Within"
            seconds={rate_limit[name].window_seconds}
          />
        </FieldRow>
      ))}
      <Checkbox
        name="rate_limit.login.count"
        label="Count successful sign-ins too"
        hint="Take care: a whole office often shares one address."
        initial={rate_limit.login.count === "all"}
      />
    </SettingsCard>
  );
}
