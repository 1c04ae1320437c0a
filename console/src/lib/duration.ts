import { counted } from "./format";

const SECONDS_IN = { day: 86_400, hour: 3600, minute: 60 };

/** "30 days" or "90 minutes": the largest unit that keeps the number whole. */
export function duration(seconds: number): string {
  const [unit, size] = Object.entries(SECONDS_IN).find(([, size]) => seconds % size === 0) ?? ["second", 1];
  return counted(seconds / size, unit);
}
