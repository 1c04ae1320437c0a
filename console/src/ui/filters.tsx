import { Download, Search } from "lucide-react";
import type { ReactNode } from "react";
import { type Query, tenantPrefix, withQuery } from "../lib/address";
import { type Choices, Options } from "./form/fields";
import { Picker, type Source } from "./form/Picker";

type Props = { label: string; value: string | undefined; onChange: (value: string) => void };

export function Filters({ children }: { children: ReactNode }) {
  return <div className="filters">{children}</div>;
}

export function SearchBox({ label, value, onChange }: Props) {
  return (
    <div className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value ?? ""}
        onChange={(event) => onChange(event.target.value)}
      />
    </div>
  );
}

export function FilterSelect({ label, value = "", onChange, choices }: Props & { choices: Choices }) {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value)}>
      <Options choices={choices} />
    </select>
  );
}

/** On while it has any value. */
export function FilterCheckbox({ label, value, onChange }: Props) {
  return (
    <label className="filter-checkbox">
      <input type="checkbox" checked={!!value} onChange={(event) => onChange(event.target.checked ? "1" : "")} />
      {label}
    </label>
  );
}

export function FilterDay({ label, value, onChange }: Props) {
  return (
    <label className="day">
      {label}
      <input type="date" defaultValue={value} onChange={(event) => onChange(event.target.value)} />
    </label>
  );
}

export function FilterPicker({ label, value, onChange, ...picker }: Props & { source: Source; placeholder: string }) {
  return (
    <div className="unlabelled">
      <Picker
        name={label}
        label={label}
        optional
        initial={value ? [value] : []}
        onChange={([chosen]) => onChange(chosen ?? "")}
        {...picker}
      />
    </div>
  );
}

type ExportProps = { path: string; query: Query; label?: string; look?: "primary" | "secondary" };

/** A plain link, so that the browser streams a long export to disk. */
export function ExportLink({ path, query, label = "Export", look = "secondary" }: ExportProps) {
  return (
    <a className={`button ${look}`} href={withQuery(tenantPrefix + path, query)} download>
      <Download />
      {label}
    </a>
  );
}
