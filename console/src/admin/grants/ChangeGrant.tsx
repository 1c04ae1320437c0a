import { Pencil } from "lucide-react";
import { useUnitName } from "../../access/catalogue";
import { conditions, granted } from "../../access/wording";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { Refusal } from "../../api/refusal";
import { dayOf, isFuture, lastDayOf, startOfDay, today } from "../../lib/format";
import { Action, type DryRun } from "../../ui/Action";
import { FieldRow, TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { DayFields, LastDayField, LimitFields, termsFrom, UnitField } from "./TermsFields";

type Grant = Schema["Grant"];

export function changeGrant(grant: Grant, body: Schema["GrantPatch"], query: DryRun = {}) {
  return dataOf(api.PATCH("/api/v1/admin/grants/{id}", { ...byId(grant.id, query), body }));
}

/** The start of a coming day. For today it is left out, which means at once. */
export function effectiveAt(day: string | undefined): string | undefined {
  return day && day > today() ? startOfDay(day) : undefined;
}

/** Only what was edited. A grant may end in the middle of a day, which its untouched date field would round. */
function editsOf(grant: Grant, values: Values): Schema["GrantPatch"] {
  const { unit = null, limit = null, starts_at = null, expires_at = null } = termsFrom(values);
  const edits: Schema["GrantPatch"] = {};
  if (unit !== grant.unit) edits.unit = unit;
  if (limit?.amount !== grant.limit?.amount || limit?.currency !== grant.limit?.currency) edits.limit = limit;
  if (isFuture(grant.held_from) && values.text("starts_at") !== dayOf(grant.held_from)) edits.starts_at = starts_at;
  if (values.nullable("expires_at") !== (grant.expires_at && lastDayOf(grant.expires_at)))
    edits.expires_at = expires_at;
  return edits;
}

export function ChangeGrant({ grant }: { grant: Grant }) {
  const unitName = useUnitName();

  async function save(values: Values, query: DryRun) {
    const edits = editsOf(grant, values);
    if (!Object.keys(edits).length) throw Refusal.invalid({ field: "", message: "You have not changed anything yet" });
    const effective_at = effectiveAt(values.optional("effective_at"));
    return changeGrant(grant, { ...edits, effective_at, reason: values.optional("reason") }, query);
  }

  return (
    <Action
      compact
      icon={Pencil}
      label="Change grant"
      title={`Change the grant of ${granted(grant)}`}
      intro={`${grant.user?.name} holds it ${conditions(grant, unitName)}. These terms stay on record.`}
      reviewed
      done="Grant changed"
      save={save}
    >
      <UnitField initial={grant} />
      {(grant.monetary || grant.limit) && <LimitFields initial={grant} />}
      {isFuture(grant.held_from) ? (
        <DayFields initial={grant} />
      ) : (
        <FieldRow>
          <TextField
            name="effective_at"
            label="Change from"
            hint="If empty, at once."
            type="date"
            min={today()}
            optional
          />
          <LastDayField initial={grant} />
        </FieldRow>
      )}
      <TextField
        name="reason"
        label="Reason"
        hint="Why it changes. The old reason stays with the old terms."
        optional
      />
    </Action>
  );
}
