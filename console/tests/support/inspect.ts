import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

export const SIZES = { wide: { width: 1280, height: 860 }, narrow: { width: 375, height: 740 } };

async function showAs(page: Page, size: keyof typeof SIZES, colorScheme: "light" | "dark") {
  await page.setViewportSize(SIZES[size]);
  await page.emulateMedia({ colorScheme });
}

async function seriousFaults(axe: AxeBuilder) {
  const { violations } = await axe.setLegacyMode().analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

async function photograph(page: Page, folder: string, name: string) {
  for (const size of ["narrow", "wide"] as const) {
    for (const scheme of ["dark", "light"] as const) {
      await showAs(page, size, scheme);
      const fullPage = !(await page.getByRole("dialog").count());
      await page.screenshot({ path: join(folder, `${name}.${size}.${scheme}.png`), fullPage, animations: "disabled" });
    }
  }
}

/** Checks the screen with axe, and that it fits a phone. With TEST_SCREENSHOTS it also saves pictures there. */
export async function inspect(page: Page, name: string, { isBusy = false } = {}) {
  await expect(page.getByRole("heading", { level: 1 })).toBeVisible();
  if (!isBusy) await expect(page.locator(".spinner")).toHaveCount(0);
  await expect(page.getByText(/could not be loaded|Something went wrong/)).toHaveCount(0);
  if (process.env.TEST_SCREENSHOTS) await photograph(page, process.env.TEST_SCREENSHOTS, name);

  await showAs(page, "narrow", "dark");
  expect
    .soft(await page.evaluate(() => document.documentElement.scrollWidth), `width of ${name}`)
    .toBe(SIZES.narrow.width);
  expect.soft(await seriousFaults(new AxeBuilder({ page }).withRules("color-contrast")), `${name}, dark`).toEqual([]);
  await showAs(page, "wide", "light");
  expect.soft(await seriousFaults(new AxeBuilder({ page })), name).toEqual([]);
}
