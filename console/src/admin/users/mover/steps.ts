import type { Schema } from "../../../api/client";
import type { DryRun } from "../../../ui/Action";
import type { Values } from "../../../ui/form/values";
import { changeGrant, effectiveAt } from "../../grants/ChangeGrant";
import { endGrant } from "../../grants/EndGrant";

type Grant = Schema["Grant"];

export type Fate = "move" | "keep" | "end";

/** One request about one grant. */
export type Step = { grant: Grant; fate: Fate; send: (query: DryRun) => Promise<unknown> };

export const fateField = (grant: Grant): string => `fate.${grant.id}`;

/** What the form asks of the grants. Endings come first, since they may clear a duty conflict for a move. */
export function stepsFrom(values: Values, grants: Grant[]): Step[] {
  const unit = values.text("unit");
  const reason = values.optional("reason");
  const at = effectiveAt(values.text("effective_at"));

  const outlasts = ({ expires_at }: Grant) => !at || !expires_at || Date.parse(expires_at) > Date.parse(at);
  const beginsEarlier = ({ held_from }: Grant) => !!at && Date.parse(held_from) < Date.parse(at);
  const destined = (fate: Fate) => grants.filter((grant) => values.text(fateField(grant)) === fate && outlasts(grant));

  function ending(grant: Grant): Step {
    if (!beginsEarlier(grant)) return { grant, fate: "end", send: (query) => endGrant(grant, reason, query) };
    return { grant, fate: "end", send: (query) => changeGrant(grant, { expires_at: at, reason }, query) };
  }

  function moving(grant: Grant): Step {
    const effective_at = beginsEarlier(grant) ? at : undefined;
    return { grant, fate: "move", send: (query) => changeGrant(grant, { unit, effective_at, reason }, query) };
  }

  const elsewhere = destined("move").filter((grant) => grant.unit !== unit);
  return [...destined("end").map(ending), ...elsewhere.map(moving)];
}
