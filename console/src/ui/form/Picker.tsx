import { keepPreviousData, useQueries, useQuery } from "@tanstack/react-query";
import { useCombobox } from "downshift";
import { X } from "lucide-react";
import { use, useState } from "react";
import { useDebounced } from "../../lib/useDebounced";
import { Button } from "../Button";
import { FormContext } from "./context";
import { Field, type FieldProps } from "./Field";
import { type Option, OptionList } from "./OptionList";

export type Source = {
  name: string;
  find: (search: string) => Promise<Option[]>;
  /** Names a value that was not chosen here, such as a unit's code from the address. */
  labelOf?: (value: string) => Promise<string>;
  /** It finds nothing for fewer letters than this. */
  shortestSearch?: number;
};

type Props = FieldProps & {
  source: Source;
  multiple?: boolean;
  initial?: (string | Option)[];
  placeholder?: string;
  onChange?: (values: string[]) => void;
};

/** Chooses one or several from a list that may be too long to show, by searching it. */
export function Picker({ name, label, hint, optional, ...rest }: Props) {
  return (
    <Field {...{ name, label, hint, optional }}>
      {(control) => <Combobox control={control} required={!optional} {...rest} />}
    </Field>
  );
}

/** Gives each bare value its label. */
function useLabelled(held: (string | Option)[], { name, labelOf }: Source): Option[] {
  const bare = labelOf ? held.filter((item) => typeof item === "string") : [];
  const labels = useQueries({
    queries: bare.map((value) => ({ queryKey: ["label", name, value], queryFn: () => labelOf?.(value) })),
  });
  return held.map((item) => {
    if (typeof item !== "string") return item;
    const label = labels[bare.indexOf(item)];
    return { value: item, label: label?.isPending ? "…" : (label?.data ?? item) };
  });
}

type ComboboxProps = Omit<Props, keyof FieldProps> & { control: { id: string; name: string }; required: boolean };

function Combobox({
  control: { id, name, ...aria },
  required,
  source,
  multiple,
  initial = [],
  placeholder = "Type to search",
  onChange,
}: ComboboxProps) {
  const [held, setChosen] = useState(initial);
  const chosen = useLabelled(held, source);
  const [typed, setTyped] = useState("");
  const { onEdit } = use(FormContext);
  const search = useDebounced(typed.trim(), 150);
  const found = useQuery({
    queryKey: ["options", source.name, search],
    queryFn: () => source.find(search),
    placeholderData: keepPreviousData,
  });
  const isCurrent = search === typed.trim() && !found.isPlaceholderData;
  const items = (found.data ?? []).filter((option) => !multiple || !chosen.some(({ value }) => value === option.value));
  const isTooShort = search.length < (source.shortestSearch ?? 0);
  const noMatch = isTooShort ? `Type ${source.shortestSearch} letters or more` : "Nothing found";

  function choose(options: Option[]) {
    setChosen(options);
    onEdit(name);
    onChange?.(options.map(({ value }) => value));
  }

  const box = useCombobox({
    items,
    inputId: id,
    labelId: `${id}-label`,
    selectedItem: null,
    inputValue: (!multiple && chosen[0]?.label) || typed,
    itemToString: (option) => option?.label ?? "",
    // Enter takes the best match, but never one that was found for earlier text.
    defaultHighlightedIndex: typed && isCurrent ? 0 : -1,
    onSelectedItemChange({ selectedItem }) {
      if (!selectedItem) return;
      choose(multiple ? [...chosen, selectedItem] : [selectedItem]);
      setTyped("");
    },
  });

  const input = box.getInputProps({
    ...aria,
    placeholder,
    required: required && !chosen.length,
    // No text fits this pattern: what was typed but not chosen must not pass as "none".
    pattern: typed ? "[^\\s\\S]" : undefined,
    onChange({ currentTarget }) {
      setTyped(currentTarget.value);
      if (!multiple && chosen.length) choose([]);
    },
  });

  return (
    <div className="picker">
      {chosen.map(({ value }) => (
        <input key={value} type="hidden" name={name} value={value} />
      ))}
      {multiple && chosen.length > 0 && (
        <ul className="chips">
          {chosen.map((option) => (
            <li key={option.value} className="chip">
              {option.label}
              <Button
                look="quiet"
                icon={X}
                aria-label={`Remove ${option.label}`}
                onClick={() => choose(chosen.filter((other) => other !== option))}
              />
            </li>
          ))}
        </ul>
      )}
      <input {...input} data-mismatch="Choose one from the list" />
      <OptionList box={box} items={items} empty={found.error?.message ?? (found.isFetching ? "Searching…" : noMatch)} />
    </div>
  );
}
