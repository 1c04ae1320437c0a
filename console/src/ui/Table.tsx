import type { ReactNode } from "react";
import { Button } from "./Button";
import { type Loadable, Loaded } from "./states";
import type { Selection } from "./useSelection";

type Props<T> = {
  /** What each column shows, by its header. */
  columns: Record<string, (row: T) => ReactNode>;
  actions?: (row: T) => ReactNode;
  rowKey: (row: T) => string | number;
  empty: ReactNode;
  /** Puts a checkbox before each row that can be chosen. */
  selection?: Selection<T>;
  /** Tells the checkboxes apart for screen readers. */
  rowName?: (row: T) => string;
};

export const idOf = (row: { id: string | number }): string | number => row.id;

export function Table<T>({ rows, columns, actions, rowKey, empty, selection, rowName }: Props<T> & { rows: T[] }) {
  if (!rows.length) return empty;

  function withCheckbox(content: ReactNode, row?: T): ReactNode {
    if (!selection?.choosable.length) return content;
    return (
      <div className="selectable">
        {row ? (
          <SelectRow selection={selection} row={row} name={rowName?.(row)} />
        ) : (
          <SelectAll selection={selection} />
        )}
        {content}
      </div>
    );
  }

  return (
    <table className="table">
      <thead>
        <tr>
          {Object.keys(columns).map((header, index) => (
            <th key={header} scope="col">
              {index === 0 ? withCheckbox(header) : header}
            </th>
          ))}
          {actions && (
            <th scope="col">
              <span className="unseen">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={rowKey(row)}>
            {Object.entries(columns).map(([header, cell], index) => (
              <td key={header} data-header={header}>
                {index === 0 ? withCheckbox(cell(row), row) : cell(row)}
              </td>
            ))}
            {actions && (
              <td className="actions">
                <div className="buttons">{actions(row)}</div>
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function SelectAll<T>({ selection: { chosen, choosable, chooseAll, clear } }: { selection: Selection<T> }) {
  const isAll = chosen.length === choosable.length;
  function markPartial(box: HTMLInputElement | null) {
    if (box) box.indeterminate = chosen.length > 0 && !isAll;
  }
  return (
    <input
      type="checkbox"
      aria-label="Select all"
      ref={markPartial}
      checked={isAll}
      onChange={isAll ? clear : chooseAll}
    />
  );
}

function SelectRow<T>({ selection, row, name = "this row" }: { selection: Selection<T>; row: T; name?: string }) {
  if (!selection.choosable.includes(row)) return <span />;
  return (
    <input
      type="checkbox"
      aria-label={`Select ${name}`}
      checked={selection.chosen.includes(row)}
      onChange={(event) => selection.set(row, event.target.checked)}
    />
  );
}

type Pages<T> = Loadable<T[]> & {
  hasNextPage: boolean;
  isFetchingNextPage: boolean;
  isFetchNextPageError: boolean;
  fetchNextPage: () => unknown;
};

export function PagedTable<T>({ pages, ...table }: Props<T> & { pages: Pages<T> }) {
  return <Paged pages={pages}>{(rows) => <Table rows={rows} {...table} />}</Paged>;
}

/** The rows that are read so far, and a button for more. */
export function Paged<T>({ pages, children }: { pages: Pages<T>; children: (rows: T[]) => ReactNode }) {
  return (
    <Loaded query={pages}>
      {(rows) => (
        <>
          {children(rows)}
          {pages.hasNextPage && (
            <div className="more">
              {pages.isFetchNextPageError && (
                <p className="problem" role="alert">
                  {pages.error?.message}
                </p>
              )}
              <Button busy={pages.isFetchingNextPage} onClick={() => pages.fetchNextPage()}>
                Show more
              </Button>
            </div>
          )}
        </>
      )}
    </Loaded>
  );
}
