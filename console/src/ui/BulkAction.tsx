import { type ReactNode, useState } from "react";
import { refresh } from "../api/queries";
import { listed } from "../lib/format";
import { type Failure, oneByOne } from "../lib/oneByOne";
import { Button } from "./Button";
import { Dialog } from "./Dialog";
import { Failures } from "./Failures";
import { Form } from "./form/Form";
import type { Values } from "./form/values";
import { Progress } from "./Progress";
import { toast } from "./Toasts";
import type { Selection } from "./useSelection";

const NAMED = 6;

/** Holds the actions on the chosen rows. It stands below the table, and stays in view while any are chosen. */
export function SelectionBar<T>({ selection, children }: { selection: Selection<T>; children: ReactNode }) {
  const { chosen, choosable, chooseAll, clear } = selection;
  return (
    <section className="selection-bar" aria-label="Selected rows" hidden={!chosen.length}>
      <div className="buttons">
        <strong role="status">{chosen.length.toLocaleString()} selected</strong>
        {chosen.length < choosable.length && (
          <Button look="link" onClick={chooseAll}>
            Select all {choosable.length.toLocaleString()}
          </Button>
        )}
        <Button look="link" onClick={clear}>
          Clear
        </Button>
      </div>
      <div className="buttons">{children}</div>
    </section>
  );
}

type Props<T> = {
  selection: Selection<T>;
  label: string;
  title?: string;
  intro?: string;
  submit?: string;
  danger?: boolean;
  rowName: (row: T) => string;
  each: (row: T, values: Values) => Promise<unknown>;
  children?: ReactNode;
};

/** A button that makes one change to each chosen row. The rows that are refused stay chosen. */
export function BulkAction<T>(props: Props<T>) {
  const [rows, setRows] = useState<T[]>();
  return (
    <>
      <Button onClick={() => setRows(props.selection.chosen)}>{props.label}</Button>
      {rows && <BulkDialog {...props} rows={rows} onClose={() => setRows(undefined)} />}
    </>
  );
}

function BulkDialog<T>({
  selection,
  label,
  title = label,
  intro,
  submit = label,
  danger,
  rowName,
  each,
  rows,
  onClose,
  children,
}: Props<T> & { rows: T[]; onClose: () => void }) {
  const [begun, setBegun] = useState<number>();
  const [failures, setFailures] = useState<Failure<T>[]>([]);
  const isRunning = begun !== undefined;

  async function send(values: Values) {
    const refused = await oneByOne(rows, async (row) => {
      setBegun(rows.indexOf(row));
      await each(row, values);
      selection.set(row, false);
    });
    setBegun(undefined);
    setFailures(refused);
    if (!refused.length) {
      onClose();
      toast(rows.length === 1 ? "Done" : `Done for all ${rows.length.toLocaleString()}`);
    }
    await refresh();
  }

  if (failures.length) {
    return (
      <Dialog title={title} intro={`Done for ${rows.length - failures.length} of ${rows.length}.`} onClose={onClose}>
        <Failures title="Not done for" failures={failures} nameOf={rowName} />
        <div className="form-buttons">
          <Button look="primary" autoFocus onClick={onClose}>
            Done
          </Button>
        </div>
      </Dialog>
    );
  }

  const names = rows.slice(0, NAMED).map(rowName);
  if (rows.length > NAMED) names.push(`${rows.length - NAMED} more`);
  return (
    <Dialog title={title} intro={intro} onClose={onClose}>
      <p>For {listed(names)}.</p>
      <Form
        submit={submit}
        look={danger ? "danger" : "primary"}
        otherButtons={!isRunning && <Button onClick={onClose}>Cancel</Button>}
        onSubmit={send}
      >
        {children}
        {isRunning && <Progress label={`${begun} of ${rows.length}`} done={begun} total={rows.length} />}
      </Form>
    </Dialog>
  );
}
