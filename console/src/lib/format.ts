import type { Schema } from "../api/client";

export const DAY_MS = 86_400_000;

const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const moments = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const lists = new Intl.ListFormat("en-GB");

/** Sorts "desk 2" before "desk 10". */
export const alphabetically = new Intl.Collator(undefined, { numeric: true }).compare;

export const date = (time: string): string => dates.format(new Date(time));
export const moment = (time: string): string => moments.format(new Date(time));
export const listed = (items: string[]): string => lists.format(items);

/** An end is excluded, so one at midnight belongs to the day before. */
export const lastDay = (end: string): string => dates.format(Date.parse(end) - 1);

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

export function money({ amount, currency }: Schema["Limit"]): string {
  // Formatted as a string, which keeps every digit.
  const exact = new Intl.NumberFormat(undefined, {
    minimumFractionDigits: 2,
    maximumFractionDigits: 20,
    trailingZeroDisplay: "stripIfInteger",
  });
  return `${exact.format(amount as `${number}`)} ${currency}`;
}

export function waitingTime(seconds: number): string {
  if (seconds < 90) return counted(Math.max(1, Math.ceil(seconds)), "second");
  if (seconds < 5400) return counted(Math.ceil(seconds / 60), "minute");
  return counted(Math.ceil(seconds / 3600), "hour");
}

/** `wrong_password` as "wrong password". */
export const inWords = (code: string): string => code.replace(/[._]/g, " ");

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function initials(name: string): string {
  const letters = name.split(/\s+/).flatMap((word) => word.match(/[\p{L}\p{N}]/u) ?? []);
  return letters.slice(0, 2).join("").toUpperCase();
}

/** Local midnight at the start of a date input's day, or `daysLater`. */
export function startOfDay(day: string | undefined, daysLater = 0): string | undefined {
  if (!day) return undefined;
  const start = new Date(`${day}T00:00`);
  start.setDate(start.getDate() + daysLater);
  return Number.isNaN(start.getTime()) ? undefined : start.toISOString();
}

export const endOfDay = (day: string | undefined): string | undefined => startOfDay(day, 1);

/** The local day of a time, as a date input has it. */
export function dayOf(time: string | number): string {
  const local = new Date(time);
  const twoDigits = (part: number) => String(part).padStart(2, "0");
  return `${local.getFullYear()}-${twoDigits(local.getMonth() + 1)}-${twoDigits(local.getDate())}`;
}

/** The last day before an end, as a date input has it. */
export const lastDayOf = (end: string): string => dayOf(Date.parse(end) - 1);

export const today = (): string => dayOf(Date.now());

export const isFuture = (time: string): boolean => Date.parse(time) > Date.now();

export const people = (count: number): string => (count === 1 ? "1 person" : `${count.toLocaleString()} people`);
