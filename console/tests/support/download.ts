import { text } from "node:stream/consumers";
import type { Page } from "@playwright/test";
import { link } from "./actions";

export async function download(page: Page, name: string) {
  const [file] = await Promise.all([page.waitForEvent("download"), link(page, name).click()]);
  return file;
}

/** The lines of a downloaded CSV file, after its header. */
export async function exportedRows(page: Page, name: string): Promise<string[]> {
  const file = await download(page, name);
  return (await text(await file.createReadStream())).trim().split("\n").slice(1);
}
