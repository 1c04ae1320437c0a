import { useSources } from "../../access/sources";
import type { Schema } from "../../api/client";
import { dayOf, endOfDay, isFuture, lastDayOf, startOfDay } from "../../lib/format";
import { FieldRow, TextField } from "../../ui/form/fields";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import { MoneyFields, moneyFrom } from "./MoneyFields";

/** Where, up to what amount and when a grant holds. */
export type Terms = Partial<Pick<Schema["Grant"], "unit" | "limit" | "starts_at" | "expires_at">>;

/** `prefix` comes before the fields' names, for a form with several grants. */
type Props = { initial?: Terms; prefix?: string };

export function UnitField({ initial, prefix = "", onChange }: Props & { onChange?: (unit?: string) => void }) {
  return (
    <Picker
      name={`${prefix}unit`}
      label="Unit"
      hint="It covers all units below it too."
      placeholder="Everywhere"
      optional
      initial={initial?.unit ? [initial.unit] : []}
      source={useSources().units}
      onChange={([unit]) => onChange?.(unit)}
    />
  );
}

export function LimitFields({ initial, prefix = "" }: Props) {
  return <MoneyFields label="Limit" placeholder="No limit" prefix={`${prefix}limit.`} initial={initial?.limit} />;
}

export function DayFields({ initial: { starts_at, expires_at } = {}, prefix = "" }: Props) {
  const firstDay = starts_at && isFuture(starts_at) ? dayOf(starts_at) : undefined;
  return (
    <FieldRow>
      <TextField name={`${prefix}starts_at`} label="First day" type="date" optional initial={firstDay} />
      <LastDayField prefix={prefix} initial={{ expires_at }} />
    </FieldRow>
  );
}

export function LastDayField({ initial, prefix = "" }: Props) {
  const lastDay = initial?.expires_at && lastDayOf(initial.expires_at);
  return <TextField name={`${prefix}expires_at`} label="Last day" type="date" optional initial={lastDay} />;
}

export function termsFrom(values: Values, prefix = ""): Terms {
  return {
    unit: values.optional(`${prefix}unit`),
    limit: moneyFrom(values, `${prefix}limit.`),
    starts_at: startOfDay(values.optional(`${prefix}starts_at`)),
    expires_at: endOfDay(values.optional(`${prefix}expires_at`)),
  };
}
