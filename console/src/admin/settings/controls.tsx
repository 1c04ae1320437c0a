import type { ReactNode } from "react";
import { api, type Schema } from "../../api/client";
import { refresh } from "../../api/queries";
import { Refusal, refusedAs } from "../../api/refusal";
import { Field, type FieldProps } from "../../ui/form/Field";
import { Form } from "../../ui/form/Form";
import { Options, TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { Card } from "../../ui/layout";
import { toast } from "../../ui/Toasts";

export type SettingsProps = { settings: Schema["Settings"] };

/** A JSON merge patch, in which null brings a default back. */
type Patch<T> = T extends unknown[] ? T : T extends object ? { [Key in keyof T]?: Patch<T[Key]> | null } : T;

type Props = {
  title: string;
  intro?: string;
  patch: (values: Values) => Patch<Schema["Settings"]>;
  /** Said in place of the server's refusal, which names only one of the missing permissions. */
  ifForbidden?: string;
  children: ReactNode;
};

/** Settings that are saved together. Fields are named by their path, as the server's refusals are. */
export function SettingsCard({ patch, ifForbidden, children, ...card }: Props) {
  async function save(values: Values) {
    try {
      await api.PATCH("/api/v1/admin/settings", { body: patch(values) as Schema["SettingsPatch"] });
    } catch (error) {
      if (ifForbidden && refusedAs(error, "Forbidden")) throw new Refusal({ error: "Forbidden", message: ifForbidden });
      throw error;
    }
    toast("Settings saved");
    await refresh();
  }
  return (
    <Card {...card} padded>
      <Form submit="Save" onSubmit={save}>
        {children}
      </Form>
    </Card>
  );
}

export function NumberField(props: FieldProps & { initial?: number | null; min?: number; max?: number }) {
  return <TextField type="number" min={1} {...props} />;
}

const UNITS = { 1: "seconds", 60: "minutes", 3600: "hours", 86400: "days" };

type DurationProps = FieldProps & { seconds?: number | null; emptyUnit?: keyof typeof UNITS };

/** Seconds, shown in the largest unit that keeps the number whole. */
export function DurationField({ seconds, emptyUnit = 60, ...field }: DurationProps) {
  const unit = seconds
    ? (Object.keys(UNITS)
        .map(Number)
        .findLast((size) => seconds % size === 0) ?? 1)
    : emptyUnit;
  return (
    <Field {...field}>
      {(control) => (
        <div className="with-unit">
          <input
            {...control}
            type="number"
            min={1}
            required={!field.optional}
            defaultValue={seconds ? seconds / unit : undefined}
          />
          <select name={`${field.name} unit`} aria-label={`Unit of: ${field.label}`} defaultValue={unit}>
            <Options choices={UNITS} />
          </select>
        </div>
      )}
    </Field>
  );
}

export function secondsFrom(values: Values, name: string): number | null {
  const count = values.number(name);
  return count && count * Number(values.text(`${name} unit`));
}
