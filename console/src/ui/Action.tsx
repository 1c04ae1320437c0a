import type { LucideIcon } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { Impact } from "../access/Impact";
import type { Renaming } from "../access/renaming";
import { LongRequestStatus } from "../admin/jobs/LongRequestStatus";
import { useLongRequest } from "../admin/jobs/useLongRequest";
import type { Schema } from "../api/client";
import { refresh } from "../api/queries";
import { Button, type ButtonLook } from "./Button";
import { Dialog } from "./Dialog";
import { Form } from "./form/Form";
import type { Values } from "./form/values";
import { Row } from "./layout";
import { toast } from "./Toasts";

export type DryRun = { dry_run?: boolean };

type DialogProps<T> = {
  title: string;
  intro?: ReactNode;
  submit: string;
  danger?: boolean;
  /** Shows a dry run first. `save` must then pass its second argument on as the query. */
  reviewed?: boolean;
  /** The fields only annotate the change, as a reason does. The dry run then shows at once, and stays. */
  annotated?: boolean;
  /** What the change gives a new name or code, if anything, so that the dry run can say so. */
  renaming?: (values: Values) => Renaming;
  onReviewed?: (preview: Schema["Preview"]) => void;
  save: (values: Values, query: DryRun) => Promise<T>;
  /** The job that the server may make of a large change. The dialog then shows its progress. */
  job?: Schema["JobKind"];
  /** Said once it is saved. */
  done?: string;
  onSaved?: (saved: T) => void;
  /** Keeps the dialog open to show something, such as a secret that is given only once. */
  reveal?: (saved: T) => ReactNode;
  children?: ReactNode;
};

type Props<T> = Omit<DialogProps<T>, "title" | "submit"> & {
  label: string;
  title?: string;
  submit?: string;
  look?: ButtonLook;
  icon?: LucideIcon;
  /** Shows only the icon, and gives the title to screen readers. */
  compact?: boolean;
  /** Tells screen readers apart the buttons that have one label in every row. */
  spokenLabel?: string;
};

/** A button that opens a dialog to make one change. */
export function Action<T>({
  label,
  title = label,
  submit = label,
  look,
  icon,
  compact,
  spokenLabel,
  ...dialog
}: Props<T>) {
  const [open, setOpen] = useState(false);
  const iconOnly = compact && ({ look: "quiet", "aria-label": title, title: label } as const);
  return (
    <>
      <Button look={look} icon={icon} aria-label={spokenLabel} onClick={() => setOpen(true)} {...iconOnly}>
        {!compact && label}
      </Button>
      {open && <ActionDialog {...dialog} title={title} submit={submit} onClose={() => setOpen(false)} />}
    </>
  );
}

/** A line of a card that explains an action and offers it. */
export function ActionRow<T>({ heading, ...action }: Props<T> & { heading: string }) {
  return (
    <Row title={heading} detail={action.intro}>
      <Action {...action} />
    </Row>
  );
}

export function ActionDialog<T>({
  title,
  intro,
  submit,
  danger,
  reviewed,
  annotated,
  renaming,
  onReviewed,
  save,
  job,
  done,
  onSaved,
  reveal,
  onClose,
  children,
}: DialogProps<T> & { onClose: () => void }) {
  const [preview, setPreview] = useState<Schema["Preview"]>();
  const [renamed, setRenamed] = useState<Renaming>();
  const [revealed, setRevealed] = useState<ReactNode>();
  const { request, follow } = useLongRequest();
  const edits = useRef(0);
  const needsReview = reviewed && !preview;

  function edited() {
    edits.current++;
    setPreview(undefined);
  }

  async function review(values: Values) {
    const editsBefore = edits.current;
    const found = (await save(values, { dry_run: true })) as Schema["Preview"];
    // A preview of what the form held a moment ago must not pass for one of what it holds now.
    if (edits.current !== editsBefore) return;
    setPreview(found);
    setRenamed(renaming?.(values));
    onReviewed?.(found);
  }

  async function commit(values: Values) {
    const saved = await save(values, {});
    onSaved?.(saved);
    const shown = reveal?.(saved);
    if (shown) setRevealed(shown);
    else onClose();
    if (done) toast(done);
    await refresh();
  }

  function send(values: Values): Promise<void> {
    if (needsReview) return review(values);
    return job ? follow(job, () => commit(values)) : commit(values);
  }

  if (revealed) {
    return (
      <Dialog title={title} onClose={onClose}>
        {revealed}
        <div className="form-buttons">
          <Button look="primary" autoFocus onClick={onClose}>
            Done
          </Button>
        </div>
      </Dialog>
    );
  }
  const goesOn = request?.stage === "goes_on";
  return (
    <Dialog title={title} intro={intro} onClose={onClose}>
      <Form
        submit={needsReview ? "Review" : submit}
        look={danger && !needsReview ? "danger" : "primary"}
        blocked={goesOn || preview?.conflicts.some((conflict) => conflict.blocks)}
        submitOnOpen={reviewed && (annotated || !children)}
        otherButtons={<Button onClick={onClose}>{request ? "Close" : "Cancel"}</Button>}
        onEdit={annotated ? undefined : edited}
        onSubmit={send}
      >
        {children}
        {preview && <Impact preview={preview} renaming={renamed} />}
        {request && <LongRequestStatus request={request} />}
      </Form>
    </Dialog>
  );
}
