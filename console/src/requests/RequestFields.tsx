import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { myGrants } from "../account/myGrants";
import { MoneyFields } from "../admin/grants/MoneyFields";
import { duration } from "../lib/duration";
import { Field } from "../ui/form/Field";
import { SelectField, TextField } from "../ui/form/fields";
import { PeriodFields } from "../ui/form/PeriodFields";
import { Picker } from "../ui/form/Picker";
import { Notice } from "../ui/Notice";
import { type Offer, requestableUnits } from "./queries";

type Role = Offer["roles"][number];

/** A single role needs no choosing. */
const onlyRole = ({ roles }: Offer): Role | undefined => (roles.length === 1 ? roles[0] : undefined);

export function RequestFields({ offer }: { offer: Offer }) {
  const [role, setRole] = useState(onlyRole(offer));
  const people = Object.fromEntries(offer.people.map(({ id, name }) => [id, name]));
  const lastDayHint = role?.max_seconds
    ? `It lasts ${duration(role.max_seconds)} at most.`
    : "Left empty, it does not end.";
  return (
    <>
      {offer.people.length > 0 && <SelectField name="user_id" label="For" choices={{ "": "Myself", ...people }} />}
      <AccessFields
        offer={offer}
        role={role}
        onRole={setRole}
        reason={<TextField name="reason" label="Reason" hint="Whoever decides reads this." />}
      />
      <PeriodFields lastDayHint={lastDayHint} />
      {role && <Notice title="Who decides">{role.approvers.join(", then ")}</Notice>}
    </>
  );
}

export function EmergencyFields({ offer }: { offer: Offer }) {
  const [role, setRole] = useState(onlyRole(offer));
  const seconds = role?.emergency_max_seconds;
  return (
    <>
      <AccessFields
        offer={offer}
        role={role}
        onRole={setRole}
        reason={<TextField name="reason" label="What is the emergency?" />}
      />
      <Notice tone="warning" title={`You get it at once${seconds ? `, for ${duration(seconds)}` : ""}`}>
        The approvers are told now. Each use is logged, and one of them checks that log afterwards.
      </Notice>
    </>
  );
}

/** The currency of the user's own limits, if they all have the same. */
function useOwnCurrency(): string | undefined {
  const grants = useQuery(myGrants).data ?? [];
  const currencies = [...new Set(grants.flatMap(({ limit }) => limit?.currency ?? []))];
  return currencies.length === 1 ? currencies[0] : undefined;
}

type AccessProps = { offer: Offer; role?: Role; onRole: (role?: Role) => void; reason: ReactNode };

function AccessFields({ offer: { roles, units, unit }, role, onRole, reason }: AccessProps) {
  const currency = useOwnCurrency();
  const allows = role?.permissions.map(({ name, description }) => description ?? name).join(" · ");
  return (
    <>
      <Field name="role" label="Role" hint={allows}>
        {(control) => (
          <select
            {...control}
            required
            value={role?.name ?? ""}
            onChange={(event) => onRole(roles.find(({ name }) => name === event.target.value))}
          >
            {!role && <option value="">Choose one</option>}
            {roles.map(({ name, description }) => (
              <option key={name} value={name}>
                {description ? `${name}: ${description}` : name}
              </option>
            ))}
          </select>
        )}
      </Field>
      {reason}
      {units.length > 0 && (
        <Picker
          name="unit"
          label="Where"
          placeholder="Everywhere"
          optional
          initial={unit ? [unit] : []}
          source={requestableUnits}
        />
      )}
      {role?.monetary && (
        <MoneyFields label="Limit" prefix="limit." usualCurrency={currency} hint="Left empty, there is no limit." />
      )}
    </>
  );
}
