import { reasonOf } from "../api/refusal";

export type Failure<T> = { item: T; reason: string };

/** Sends a request for each item in turn. One that is refused does not stop the rest. */
export async function oneByOne<T>(items: T[], send: (item: T) => Promise<unknown>): Promise<Failure<T>[]> {
  const failures: Failure<T>[] = [];
  for (const item of items) {
    try {
      await send(item);
    } catch (error) {
      failures.push({ item, reason: reasonOf(error) });
    }
  }
  return failures;
}
