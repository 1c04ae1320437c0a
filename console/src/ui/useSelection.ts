import { useState } from "react";

export type Selection<T> = {
  choosable: T[];
  chosen: T[];
  set: (row: T, isChosen: boolean) => void;
  chooseAll: () => void;
  clear: () => void;
};

/** A choice among `rows`. Only those on the screen count, so no action reaches a row that a filter hides. */
export function useSelection<T>(rows: T[] | undefined, keyOf: (row: T) => string | number): Selection<T> {
  const [keys, setKeys] = useState(new Set<string | number>());
  const choosable = rows ?? [];

  function set(row: T, isChosen: boolean) {
    setKeys((before) => {
      const after = new Set(before);
      if (isChosen) after.add(keyOf(row));
      else after.delete(keyOf(row));
      return after;
    });
  }

  return {
    choosable,
    chosen: choosable.filter((row) => keys.has(keyOf(row))),
    set,
    chooseAll: () => setKeys(new Set(choosable.map(keyOf))),
    clear: () => setKeys(new Set()),
  };
}
