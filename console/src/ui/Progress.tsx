import { useId } from "react";

type Props = { label: string; done?: number; total?: number };

/** Without a total, the bar shows only that something is going on. */
export function Progress({ label, done, total }: Props) {
  const labelId = useId();
  return (
    <div className="progress">
      <span id={labelId}>{label}</span>
      <progress aria-labelledby={labelId} value={total ? done : undefined} max={total || undefined} />
    </div>
  );
}
