import { useQuery } from "@tanstack/react-query";
import { Ticket } from "lucide-react";
import { useState } from "react";
import { useUnitName } from "../../../access/catalogue";
import { Impact } from "../../../access/Impact";
import { granted, whereOf } from "../../../access/wording";
import type { Schema } from "../../../api/client";
import { refresh } from "../../../api/queries";
import { today } from "../../../lib/format";
import { type Failure, oneByOne } from "../../../lib/oneByOne";
import { Failures } from "../../../ui/Failures";
import { Form } from "../../../ui/form/Form";
import { FieldRow, TextField } from "../../../ui/form/fields";
import type { Values } from "../../../ui/form/values";
import { Card } from "../../../ui/layout";
import { Notice } from "../../../ui/Notice";
import { Empty, Loaded } from "../../../ui/states";
import { useReview } from "../../../ui/useReview";
import { BackToPerson, PersonFlow, useFinish } from "../PersonFlow";
import { ManagerField, WorkplaceField } from "../PlacementFields";
import { accessOf, changeUser } from "../requests";
import { GrantFate } from "./GrantFate";
import { combined, deputiesIn } from "./preview";
import { type Step, stepsFrom } from "./steps";

type User = Schema["User"];
type Reviewed = { preview: Schema["Preview"]; refused: Failure<Step>[]; stepCount: number };

export function Mover({ id }: { id: string }) {
  const grants = useQuery(accessOf(id));
  return (
    <PersonFlow id={id} title={(name) => `Move ${name}`} intro="To another unit or manager, with the access that fits.">
      {(user) => <Loaded query={grants}>{(held) => <MoverForm user={user} grants={held} />}</Loaded>}
    </PersonFlow>
  );
}

/** Only what differs, since naming a manager needs authority even if it is the same one. */
function placementFrom(values: Values, user: User): Schema["UserPatch"] {
  const unit = values.nullable("unit");
  const manager_id = values.nullable("manager_id");
  return { ...(unit !== user.unit && { unit }), ...(manager_id !== user.manager_id && { manager_id }) };
}

function MoverForm({ user, grants: liveGrants }: { user: User; grants: Schema["Grant"][] }) {
  const finish = useFinish();
  const unitName = useUnitName();
  // As they were before the move, which may take two tries.
  const [grants] = useState(liveGrants);
  const [oldUnit] = useState(user.unit);
  const [newUnit, setNewUnit] = useState(user.unit ?? undefined);
  const [done, setDone] = useState<string[]>([]);
  const [failures, setFailures] = useState<Failure<Step>[]>([]);
  const { found, review, forget } = useReview<Reviewed>();
  const pending = grants.filter(({ id }) => !done.includes(id));

  async function dryRun(values: Values): Promise<Reviewed> {
    await changeUser(user.id, placementFrom(values, user), { dry_run: true });
    const steps = stepsFrom(values, pending);
    const previews: Schema["Preview"][] = [];
    const refused = await oneByOne(steps, async ({ send }) => {
      previews.push((await send({ dry_run: true })) as Schema["Preview"]);
    });
    return { preview: combined(previews, steps), refused, stepCount: steps.length };
  }

  async function move(values: Values) {
    // The person goes first, or a review would flag the new grants as given before a move.
    await changeUser(user.id, placementFrom(values, user));
    const refused = await oneByOne(stepsFrom(values, pending), async ({ grant, send }) => {
      await send({});
      setDone((before) => [...before, grant.id]);
    });
    if (!refused.length) return finish(user.id, "Move saved");
    setFailures(refused);
    forget();
    await refresh();
  }

  const nameOf = ({ grant }: Step) => `${granted(grant)} ${whereOf(grant, unitName)}`;
  return (
    <Form
      submit={found ? "Save the move" : "Review"}
      otherButtons={<BackToPerson id={user.id} label={failures.length ? "Leave it so" : "Cancel"} />}
      onEdit={forget}
      onSubmit={(values) => (found ? move(values) : review(() => dryRun(values)))}
    >
      <Card title="Where to" intro="Their page shows the new unit and manager as soon as you save." padded>
        <FieldRow>
          <WorkplaceField user={user} optional onChange={setNewUnit} />
          <ManagerField user={user} optional />
        </FieldRow>
        <FieldRow>
          <TextField
            name="effective_at"
            label="First day there"
            hint="Their access changes when this day begins."
            type="date"
            min={today()}
            initial={today()}
          />
          <TextField name="reason" label="Reason" hint="Kept with each grant that changes." optional />
        </FieldRow>
      </Card>
      <Card title="Their access">
        {grants.map((grant) => (
          <GrantFate key={grant.id} grant={grant} from={oldUnit} to={newUnit} isDone={done.includes(grant.id)} />
        ))}
        {!grants.length && <Empty icon={Ticket} title="They hold no access" />}
      </Card>
      {found ? (
        <>
          <Impact preview={found.preview}>
            {deputiesIn(found.preview, user).map(({ id, name }) => (
              <Notice key={id} tone="warning" title={`${name}'s cover for ${user.name} ends`}>
                Cover ends with the grant that it is for. Arrange it again if it is still needed.
              </Notice>
            ))}
          </Impact>
          {found.stepCount > 1 && (
            <p className="muted">
              Each grant is previewed alone, so the loss of a permission that two of them give is not listed.
            </p>
          )}
          <Failures title="These would stay as they are" failures={found.refused} nameOf={nameOf} />
        </>
      ) : (
        <Failures title="The move is saved, but these stay as they were" failures={failures} nameOf={nameOf} />
      )}
    </Form>
  );
}
