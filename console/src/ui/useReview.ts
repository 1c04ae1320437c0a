import { useRef, useState } from "react";

/** Holds what a dry run found, until the form is edited. */
export function useReview<T>() {
  const [found, setFound] = useState<T>();
  const edits = useRef(0);

  function forget(): void {
    edits.current++;
    setFound(undefined);
  }

  async function review(dryRun: () => Promise<T>): Promise<void> {
    const editsBefore = edits.current;
    const result = await dryRun();
    // A preview of what the form held a moment ago must not pass for one of what it holds now.
    if (edits.current === editsBefore) setFound(result);
  }

  return { found, review, forget };
}
