import { api, bodyOf, type Schema } from "../../api/client";
import type { Paging } from "../../api/queries";
import type { Question } from "./Question";

/** Someone who can, and the grant that lets them. */
export type Holder = Pick<Schema["AccessRow"], "grant" | "limit" | "monetary">;

type Page = { data: Holder[]; meta: Schema["PageMeta"] };

/** Compared as whole numbers, which keeps every digit. */
function isAtMost(amount: string, limit: string): boolean {
  function scaled(decimal: string): bigint {
    const [whole, fraction = ""] = decimal.split(".");
    return BigInt(whole + fraction.padEnd(30, "0"));
  }
  return scaled(amount) <= scaled(limit);
}

function covers({ limit, monetary }: Holder, { amount, currency }: Question): boolean {
  if (!amount || !limit || !monetary) return true;
  return limit.currency === currency && isAtMost(amount, limit.amount);
}

/** A question with a unit and an amount is a check, as the software would make it. */
async function checked(question: Question, paging: Paging): Promise<Page> {
  const page = await bodyOf(api.GET("/api/v1/access/who", { params: { query: { ...question, ...paging } } }));
  return { ...page, data: page.data.map(({ grant }) => ({ grant, limit: grant.limit, monetary: grant.monetary })) };
}

/** To a check, a missing unit or amount means all of them. To the report it means any, which is what a person asks. */
async function reported(question: Question, paging: Paging): Promise<Page> {
  const query = { permission: question.permission, unit: question.unit, ...paging };
  const { data, meta } = await bodyOf(api.GET("/api/v1/admin/reports/access", { params: { query } }));
  const covering = data.filter((holder) => covers(holder, question));
  // An empty page would read as "Nobody".
  if (!covering.length && meta.next) return reported(question, { ...paging, after: meta.next });
  return { data: covering, meta };
}

export async function holdersOf(question: Question, paging: Paging): Promise<{ data: Page }> {
  const ask = question.unit && question.amount ? checked : reported;
  return { data: await ask(question, paging) };
}
