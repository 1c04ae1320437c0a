import { useState } from "react";
import type { Schema } from "../../api/client";
import { FieldRow, TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { CurrencyField } from "./CurrencyField";

type Props = {
  label: string;
  hint?: string;
  /** Comes before `amount` and `currency` in the fields' names. */
  prefix?: string;
  initial?: Schema["Limit"] | null;
  /** Filled in beforehand. As nobody typed it, it does not call for an amount. */
  usualCurrency?: string;
  /** What an empty amount means. */
  placeholder?: string;
};

/** An optional amount with its currency. Each needs the other, or a forgotten amount would mean no limit. */
export function MoneyFields({ label, hint, prefix = "", initial, usualCurrency, placeholder }: Props) {
  const [hasAmount, setHasAmount] = useState(!!initial);
  const [chosen, setCurrency] = useState(initial?.currency);
  const currency = chosen ?? usualCurrency ?? "";
  return (
    <FieldRow>
      <TextField
        name={`${prefix}amount`}
        label={label}
        hint={hint}
        initial={initial?.amount}
        placeholder={placeholder}
        optional={!chosen?.trim()}
        inputMode="decimal"
        // Three decimals are refused: to many readers 10.000 is ten thousand.
        pattern="\s*\d+(\.\d{1,2})?\s*"
        mismatch="Enter an amount like 10000 or 99.50, with no thousands separator"
        onChange={(event) => setHasAmount(event.target.value.trim() !== "")}
      />
      <CurrencyField name={`${prefix}currency`} optional={!hasAmount} text={currency} onText={setCurrency} />
    </FieldRow>
  );
}

export function moneyFrom(values: Values, prefix = ""): { amount: string; currency: string } | undefined {
  const amount = values.optional(`${prefix}amount`);
  return amount ? { amount, currency: values.text(`${prefix}currency`).toUpperCase() } : undefined;
}
