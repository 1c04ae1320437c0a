import { bringIntoView } from "../lib/bringIntoView";
import type { Failure } from "../lib/oneByOne";
import { Notice } from "./Notice";

type Props<T> = { title: string; failures: Failure<T>[]; nameOf: (item: T) => string };

/** Names what was refused, and why. */
export function Failures<T>({ title, failures, nameOf }: Props<T>) {
  if (!failures.length) return null;
  return (
    <div className="failures" ref={bringIntoView}>
      <Notice tone="bad" title={title}>
        <ul className="points">
          {failures.map(({ item, reason }) => (
            <li key={JSON.stringify(item)}>
              <strong>{nameOf(item)}</strong>: {reason}
            </li>
          ))}
        </ul>
      </Notice>
    </div>
  );
}
