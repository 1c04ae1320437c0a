import { useCombobox } from "downshift";
import { type ComponentProps, use } from "react";
import { matching } from "../../access/sources";
import { FormContext } from "../../ui/form/context";
import { Field } from "../../ui/form/Field";
import { type Option, OptionList } from "../../ui/form/OptionList";

const names = new Intl.DisplayNames("en", { type: "currency" });

/** The codes of ISO 4217, as far as the browser knows them. */
const CURRENCIES: Option[] = Intl.supportedValuesOf("currency").map((code) => ({
  value: code,
  label: code,
  detail: names.of(code),
}));

const currencyOf = (text: string) => CURRENCIES.find(({ value }) => value === text.trim().toUpperCase());

type Props = { name: string; optional: boolean; text: string; onText: (text: string) => void };

/** Offers the known currencies by code and name. Any other code is taken too, with a warning. */
export function CurrencyField({ name, optional, text, onText }: Props) {
  const hint = currencyOf(text)?.detail ?? <UnknownCode code={text.trim().toUpperCase()} />;
  return (
    <Field name={name} label="Currency" optional={optional} hint={hint}>
      {(control) => <CurrencyInput {...control} required={!optional} text={text} onText={onText} />}
    </Field>
  );
}

function UnknownCode({ code }: { code: string }) {
  if (!/^[A-Z]{3}$/.test(code)) return null;
  return (
    <p className="caution" role="status">
      {code} is not a known currency. Check the spelling, or keep it if your software uses this code.
    </p>
  );
}

type InputProps = Pick<ComponentProps<"input">, "required"> & {
  id: string;
  name: string;
  text: string;
  onText: (text: string) => void;
};

function CurrencyInput({ id, text, onText, ...control }: InputProps) {
  const { onEdit } = use(FormContext);
  const items = currencyOf(text) ? [] : matching(CURRENCIES, text.trim(), CURRENCIES.length);
  const box = useCombobox({
    items,
    inputId: id,
    labelId: `${id}-label`,
    selectedItem: null,
    inputValue: text,
    itemToString: (option) => option?.value ?? "",
    onSelectedItemChange({ selectedItem }) {
      if (!selectedItem) return;
      onText(selectedItem.value);
      onEdit(control.name);
    },
  });
  const input = box.getInputProps({
    ...control,
    placeholder: "Code or name",
    pattern: String.raw`\s*[A-Za-z]{3}\s*`,
    spellCheck: false,
    "aria-expanded": box.isOpen && items.length > 0,
    onChange: ({ currentTarget }) => onText(currentTarget.value),
  });
  return (
    <div className="picker">
      <input {...input} data-mismatch="Choose one from the list, or enter a code of three letters, like EUR" />
      <OptionList box={box} items={items} />
    </div>
  );
}
