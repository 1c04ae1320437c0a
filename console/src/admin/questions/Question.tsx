import { MessageCircleQuestion } from "lucide-react";
import type { ReactNode } from "react";
import { usePermissionLabel, useUnitName } from "../../access/catalogue";
import { useSources } from "../../access/sources";
import { money } from "../../lib/format";
import { Form } from "../../ui/form/Form";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import { Card } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { MoneyFields, moneyFrom } from "../grants/MoneyFields";

export type Question = { permission: string; unit?: string; amount?: string; currency?: string };

type Props = {
  onAsk: (question: Question, values: Values) => Promise<void>;
  answer: ReactNode;
  /** What an empty unit means. */
  anyUnit: string;
  children?: ReactNode;
  lastField?: ReactNode;
};

/** The form of a question, with its answer beside it. */
export function Asking({ onAsk, answer, anyUnit, children, lastField }: Props) {
  const sources = useSources();
  const ask = (values: Values) =>
    onAsk({ permission: values.text("permission"), unit: values.optional("unit"), ...moneyFrom(values) }, values);
  return (
    <div className="columns asking">
      <Card title="Question" padded>
        <Form submit="Ask" onSubmit={ask}>
          {children}
          <Picker name="permission" label="Permission" source={sources.permissions} />
          <Picker name="unit" label="Unit" placeholder={anyUnit} optional source={sources.units} />
          <MoneyFields label="Amount" />
          {lastField}
        </Form>
      </Card>
      <Card title="Answer" isResult={!!answer}>
        {answer || (
          <Empty icon={MessageCircleQuestion} title="Nothing asked yet">
            The answer and its reasons will show here.
          </Empty>
        )}
      </Card>
    </div>
  );
}

/** "“Approve supplier invoices” in Hamburg branch for 8,000 EUR" */
export function useQuestionInWords({ permission, unit, amount, currency }: Question, anyUnit = "everywhere"): string {
  const [unitName, label] = [useUnitName(), usePermissionLabel()];
  const sum = amount && currency ? ` for ${money({ amount, currency })}` : "";
  return `“${label(permission)}” ${unit ? `in ${unitName(unit)}` : anyUnit}${sum}`;
}
