import { useState } from "react";
import { Link } from "wouter";
import { Impact } from "../../access/Impact";
import type { Schema } from "../../api/client";
import { endOfDay, lastDayOf, today } from "../../lib/format";
import { Form } from "../../ui/form/Form";
import { Checkbox, TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { Card } from "../../ui/layout";
import { Notice } from "../../ui/Notice";
import { useReview } from "../../ui/useReview";
import { BackToPerson, PersonFlow, useFinish } from "./PersonFlow";
import { changeUser } from "./requests";

export function Leaver({ id }: { id: string }) {
  return (
    <PersonFlow
      id={id}
      title={(name) => `${name} is leaving`}
      intro="When their last day ends, they are signed out and all their access stops. Nobody has to remember it."
    >
      {(user) => <LeaverForm user={user} />}
    </PersonFlow>
  );
}

function LeaverForm({ user }: { user: Schema["User"] }) {
  const finish = useFinish();
  const { found: preview, review, forget } = useReview<Schema["ChangedUser"] & Schema["Preview"]>();
  const [isAtOnce, setAtOnce] = useState(false);
  const [day, setDay] = useState(user.leaves_at ? lastDayOf(user.leaves_at) : "");
  const endsNow = isAtOnce || (day !== "" && day < today());

  async function send(values: Values) {
    const body = { leaves_at: isAtOnce ? new Date().toISOString() : endOfDay(values.text("leaves_at")) };
    if (!preview)
      return review(() => changeUser(user.id, body, { dry_run: true }) as Promise<NonNullable<typeof preview>>);
    await changeUser(user.id, body);
    await finish(user.id, endsNow ? "Their access has ended" : "Last day set");
  }

  const confirmation = endsNow ? "End their access now" : "Set last day";
  return (
    <Form
      submit={preview ? confirmation : "Review"}
      look={preview ? "danger" : "primary"}
      otherButtons={<BackToPerson id={user.id} />}
      onEdit={forget}
      onSubmit={send}
    >
      <Card title="When" padded>
        <div className="short-field">
          <TextField
            name="leaves_at"
            label="Last day"
            type="date"
            hint="They can work until midnight."
            initial={day}
            disabled={isAtOnce}
            onChange={(event) => setDay(event.target.value)}
          />
        </div>
        <Checkbox name="at_once" label="They leave right now" onChange={setAtOnce} />
        {endsNow && !isAtOnce && <Notice tone="warning">That day has passed, so their access ends at once.</Notice>}
      </Card>
      {preview && <Impact preview={preview} />}
      {!!preview?.handover?.people && (
        <p className="muted">
          Afterwards you can name a new manager for{" "}
          <Link href={`/admin/users?manager=${user.id}`}>all their people</Link> in one go.
        </p>
      )}
    </Form>
  );
}
