import { Equal, Minus, Plus } from "lucide-react";
import type { Schema } from "../api/client";
import { bringIntoView } from "../lib/bringIntoView";
import { counted, listed } from "../lib/format";
import { Notice } from "../ui/Notice";
import { usePermissionLabel, useUnitName } from "./catalogue";
import { type Renaming, withoutRenaming } from "./renaming";
import { heldAs, violationKey } from "./wording";

const SHOWN = 8;

type Props = { preview: Schema["Preview"]; renaming?: Renaming };

/** What a dry run found: who would gain or lose what, and which duties would clash. */
export function Impact({ preview, renaming }: Props) {
  const { conflicts, truncated } = preview;
  const { gains, losses, keepers } = withoutRenaming(preview, renaming);
  const worstFirst = conflicts.toSorted((one, other) => Number(other.blocks) - Number(one.blocks));
  const isCut = truncated || [gains, losses, conflicts].some(({ length }) => length > SHOWN);
  return (
    <section className="impact" aria-label="What will change" aria-live="polite" ref={bringIntoView}>
      <h3>What will change</h3>
      {worstFirst.slice(0, SHOWN).map((conflict) => (
        <Conflict key={violationKey(conflict)} conflict={conflict} />
      ))}
      {renaming && keepers.length > 0 && <Kept renaming={renaming} keepers={keepers} />}
      <Shifts shifts={gains} verb="gains" />
      <Shifts shifts={losses} verb="loses" />
      {!gains.length && !losses.length && !keepers.length && <p className="muted">Nobody gains or loses access.</p>}
      {isCut && <p className="muted">More people are affected than are shown here.</p>}
    </section>
  );
}

function Kept({ renaming: { of, from, to }, keepers }: { renaming: Renaming; keepers: Schema["Person"][] }) {
  const names = keepers.slice(0, SHOWN).map(({ name }) => name);
  if (keepers.length > SHOWN) names.push(counted(keepers.length - SHOWN, "other"));
  return (
    <>
      <Notice tone="warning" title={`Your software must ask for “${to}” from now on`}>
        While it still asks for “{from}”, everyone is refused.
      </Notice>
      <div className="shift keeps">
        <Equal />
        <p>
          <strong>{listed(names)}</strong> {keepers.length === 1 ? "keeps" : "keep"} their access under the new{" "}
          {of === "unit" ? "code" : "name"}.
        </p>
      </div>
    </>
  );
}

function Shifts({ shifts, verb }: { shifts: Schema["AccessShift"][]; verb: "gains" | "loses" }) {
  const [unitName, label] = [useUnitName(), usePermissionLabel()];
  return shifts.slice(0, SHOWN).map(({ user, unit, permissions }) => (
    <div key={user.id + unit} className={`shift ${verb}`}>
      {verb === "gains" ? <Plus /> : <Minus />}
      <p>
        <strong>{user.name}</strong> {verb}
        {unit && `, in ${unitName(unit)}`}: {permissions.map(label).join(" · ")}
      </p>
    </div>
  ));
}

function Conflict({ conflict: { rule, user, left, right, blocks, excused } }: { conflict: Schema["Violation"] }) {
  const [unitName, label] = [useUnitName(), usePermissionLabel()];
  const verdict = blocks ? "Blocked by" : excused ? "An exception to" : "Will be reported under";
  return (
    <Notice tone={blocks ? "bad" : "warning"} title={`${verdict} the rule “${rule.name}”`}>
      {user.name} would hold both “{label(left.permission)}” ({heldAs(left, unitName)}) and “{label(right.permission)}”
      ({heldAs(right, unitName)}).
    </Notice>
  );
}
