import type { UseComboboxReturnValue } from "downshift";

export type Option = { value: string; label: string; detail?: string | null };

type Props = {
  box: UseComboboxReturnValue<Option>;
  items: Option[];
  /** Said when there are no items. Without it, an empty list stays hidden. */
  empty?: string;
};

/** The list that drops down from a combobox. */
export function OptionList({ box, items, empty }: Props) {
  return (
    <div className="options" hidden={!box.isOpen || !(items.length || empty)}>
      <ul {...box.getMenuProps()}>
        {box.isOpen &&
          items.map((item, index) => (
            <li
              key={item.value}
              data-highlighted={index === box.highlightedIndex}
              {...box.getItemProps({ item, index })}
            >
              {item.label}
              {item.detail && <small>{item.detail}</small>}
            </li>
          ))}
      </ul>
      {!items.length && <p>{empty}</p>}
    </div>
  );
}
