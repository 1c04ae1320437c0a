import type { ReactNode } from "react";
import { capitalised } from "../lib/format";

type Tone = "good" | "warning" | "bad" | "info" | "plain";

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ReactNode }) {
  return <span className={`badge ${tone}`}>{children}</span>;
}

const TONES: Record<string, Tone> = {
  active: "good",
  delivered: "good",
  done: "good",
  running: "info",
  invited: "info",
  scheduled: "info",
  pending: "info",
  locked: "warning",
  suspended: "bad",
  failed: "bad",
};

export function Status({ status }: { status: string }) {
  return <Badge tone={TONES[status]}>{capitalised(status)}</Badge>;
}

export function OnOrOff({ on }: { on: boolean }) {
  return on ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>;
}

export function Badges({ names, most = 4 }: { names: string[]; most?: number }) {
  return (
    <span className="chips">
      {names.slice(0, most).map((name) => (
        <Badge key={name}>{name}</Badge>
      ))}
      {names.length > most && <small>and {names.length - most} more</small>}
    </span>
  );
}
