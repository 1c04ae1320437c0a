import { endOfDay, startOfDay, today } from "../../lib/format";
import { FieldRow, TextField } from "./fields";
import type { Values } from "./values";

type Props = { lastDayHint?: string; needsLastDay?: boolean };

/** The first and the last day of something that is still to come. */
export function PeriodFields({ lastDayHint, needsLastDay }: Props) {
  return (
    <FieldRow>
      <TextField name="starts_at" label="First day" type="date" hint="Left empty, at once." min={today()} optional />
      <TextField
        name="expires_at"
        label="Last day"
        type="date"
        hint={lastDayHint}
        min={today()}
        optional={!needsLastDay}
      />
    </FieldRow>
  );
}

export function periodFrom(values: Values): { starts_at?: string; expires_at?: string } {
  const firstDay = values.optional("starts_at");
  return {
    // Today means now, not last midnight.
    starts_at: firstDay === today() ? undefined : startOfDay(firstDay),
    expires_at: endOfDay(values.optional("expires_at")),
  };
}
