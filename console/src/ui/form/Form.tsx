import { useMutation } from "@tanstack/react-query";
import { type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from "react";
import { Refusal, refusedAs } from "../../api/refusal";
import { Button, type ButtonLook } from "../Button";
import { Notice } from "../Notice";
import { FormContext } from "./context";
import { PasswordField } from "./fields";
import { belongsTo, fieldOf, findProblems, type Problem } from "./problems";
import { Values } from "./values";

type Props = {
  submit: string;
  onSubmit: (values: Values, form: HTMLFormElement) => Promise<unknown>;
  onEdit?: () => void;
  look?: ButtonLook;
  blocked?: boolean;
  submitOnOpen?: boolean;
  /** Shown beside the submit button. */
  otherButtons?: ReactNode;
  children?: ReactNode;
};

/** Checks its fields, sends them, and shows each refusal at the field that it is about. */
export function Form({
  submit,
  onSubmit,
  onEdit,
  look = "primary",
  blocked,
  submitOnOpen,
  otherButtons,
  children,
}: Props) {
  const element = useRef<HTMLFormElement>(null);
  const [problems, setProblems] = useState<Problem[]>([]);
  const [sent, setSent] = useState<Values>();
  const [failure, setFailure] = useState<{ message: string; advice?: string }>();
  const [needsPassword, setNeedsPassword] = useState(false);

  const sending = useMutation({
    mutationFn: async (form: HTMLFormElement) => {
      const found = findProblems(form);
      if (found.length) throw Refusal.invalid(...found);
      const values = new Values(new FormData(form));
      setSent(values);
      await onSubmit(values, form);
    },
    onError: (error) => (refusedAs(error, "RecentSignInRequired") ? setNeedsPassword(true) : show(error)),
  });

  function show(error: Error) {
    const details = (error instanceof Refusal && error.body.details) || [];
    const fields = details.map((problem) => fieldOf(element.current, problem));
    const unplaced = details.filter((_, index) => !fields[index]);
    setProblems(details);
    fields.find(Boolean)?.querySelector<HTMLElement>("input:not([type=hidden]), select, textarea")?.focus();
    if (unplaced.length) setFailure({ message: unplaced.map(({ message }) => message).join(". ") });
    else if (!details.length) setFailure(error);
  }

  function send(event: SyntheticEvent<HTMLFormElement>) {
    event.preventDefault();
    setProblems([]);
    setFailure(undefined);
    sending.mutate(event.currentTarget);
  }

  function edited(field: string) {
    setProblems((known) => known.filter((problem) => !belongsTo(problem, field)));
    onEdit?.();
  }

  useEffect(() => {
    if (submitOnOpen) element.current?.requestSubmit();
  }, [submitOnOpen]);

  return (
    <form ref={element} className="form" method="post" noValidate onSubmit={send}>
      <FormContext value={{ problems, sent, onEdit: edited }}>
        {children}
        {needsPassword && (
          <PasswordField
            name="current_password"
            label="Current password"
            hint="You signed in a while ago, so please confirm that it is you."
            autoFocus
          />
        )}
      </FormContext>
      {failure && (
        <Notice tone="bad" title={failure.message}>
          {failure.advice}
        </Notice>
      )}
      <div className="form-buttons">
        {otherButtons}
        <Button type="submit" look={look} busy={sending.isPending} disabled={blocked}>
          {submit}
        </Button>
      </div>
    </form>
  );
}
