import { Plus } from "lucide-react";
import { useState } from "react";
import { api, dataOf, type Schema } from "../../../api/client";
import { refresh } from "../../../api/queries";
import { counted, listed } from "../../../lib/format";
import { type Failure, oneByOne } from "../../../lib/oneByOne";
import { useSession } from "../../../shell/session";
import { Button } from "../../../ui/Button";
import { Failures } from "../../../ui/Failures";
import { Form } from "../../../ui/form/Form";
import { EmailField, FieldRow, TextField } from "../../../ui/form/fields";
import type { Values } from "../../../ui/form/values";
import { Card, Page } from "../../../ui/layout";
import { Notice } from "../../../ui/Notice";
import { DeletedHolder } from "../DeletedHolder";
import { BackToPerson, useFinish } from "../PersonFlow";
import { ManagerField, WorkplaceField } from "../PlacementFields";
import { AccessLine } from "./AccessLine";
import { grantFrom, type Line, newLine } from "./lines";
import { SameAccess } from "./SameAccess";

/** A line as it was sent. */
type Sent = { line: Line; name: string; grant: ReturnType<typeof grantFrom> };

function invite(values: Values): Promise<Schema["User"]> {
  const body = {
    name: values.text("name"),
    email: values.text("email"),
    unit: values.optional("unit"),
    manager_id: values.optional("manager_id"),
  };
  return dataOf(api.POST("/api/v1/admin/users", { body }));
}

/** The person is added first, and then each grant. What is refused stays on the form, to be mended and sent again. */
export function Joiner() {
  const { can } = useSession();
  const finish = useFinish();
  const [unit, setUnit] = useState<string>();
  const [lines, setLines] = useState<Line[]>([]);
  const [added, setAdded] = useState<Schema["User"]>();
  const [given, setGiven] = useState<string[]>([]);
  const [failures, setFailures] = useState<Failure<Sent>[]>([]);

  async function send(values: Values) {
    const user = added ?? (await invite(values));
    const sent = lines.map((line): Sent => {
      const grant = grantFrom(values, line);
      return { line, grant, name: grant.role ?? grant.permission ?? "" };
    });
    const refused = await oneByOne(sent, ({ grant }) =>
      api.POST("/api/v1/admin/grants", { body: { ...grant, user_id: user.id } }),
    );
    if (!refused.length) return finish(user.id, added ? "Saved" : "Invitation sent");

    const granted = sent.filter((one) => !refused.some(({ item }) => item === one));
    setAdded(user);
    setGiven([...given, ...granted.map(({ name }) => name)]);
    setLines(refused.map(({ item }) => item.line));
    setFailures(refused);
    await refresh();
  }

  function copy(grants: Schema["Grant"][]) {
    const copies = grants.map((grant) => ({ ...newLine(grant), isCopied: true }));
    setLines((before) => [...copies, ...before.filter(({ isCopied }) => !isCopied)]);
  }

  return (
    <Page
      title="Add a person"
      intro="They get an email with a link to choose their password."
      back={{ href: "/admin/users", label: "Users" }}
    >
      <div className="flow">
        <Form
          submit={added ? "Try again" : "Add and invite"}
          blocked={added && !lines.length}
          otherButtons={added && <BackToPerson id={added.id} label="Finish without it" />}
          onSubmit={send}
        >
          {added ? (
            <Notice tone="good" title={`${added.name} is added and invited`}>
              {given.length > 0 && `They were granted ${listed(given)}.`}
            </Notice>
          ) : (
            <Details onUnit={setUnit} />
          )}
          <Failures
            title={`${counted(failures.length, "grant")} could not be made`}
            failures={failures}
            nameOf={({ name }) => name}
          />
          {can("iam.grants.delegate") && (
            <Card title="Access" intro="Without any, they can only sign in and look after their own account." padded>
              {!added && <SameAccess onCopy={copy} />}
              {lines.map((line, index) => (
                <AccessLine
                  key={line.prefix}
                  line={line}
                  title={`Grant ${index + 1}`}
                  workplace={unit}
                  onRemove={() => setLines(lines.filter((other) => other !== line))}
                />
              ))}
              <div>
                <Button icon={Plus} onClick={() => setLines([...lines, newLine({ unit })])}>
                  Add a role
                </Button>
              </div>
            </Card>
          )}
        </Form>
      </div>
    </Page>
  );
}

function Details({ onUnit }: { onUnit: (unit?: string) => void }) {
  return (
    <Card title="Who" padded>
      <FieldRow>
        <TextField name="name" label="Name" />
        <EmailField hint={<DeletedHolder field="email" />} />
      </FieldRow>
      <FieldRow>
        <WorkplaceField optional onChange={onUnit} />
        <ManagerField optional />
      </FieldRow>
    </Card>
  );
}
