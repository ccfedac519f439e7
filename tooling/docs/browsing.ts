// What the checks of the built site share: one browser for a file, a fresh start for each test, and an empty console.
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { openFolder } from '../browser/index.mjs';
import { ROOT } from '../entries.mjs';

export const PHONE = { width: 375, height: 700 };
export const DESKTOP = { width: 1280, height: 800 };

/** Call it in a `describe`. The functions that it returns act on the page as a visitor does. */
export function browse() {
  let site: Awaited<ReturnType<typeof openFolder>>;
  beforeAll(async () => {
    site = await openFolder(join(ROOT, 'docs/.vitepress/dist'), { watchesConsole: true });
  });
  afterEach(() => expect(site.errors.splice(0)).toEqual([]));
  afterAll(() => site?.close());

  const page = (): Page => site.page;
  const status = () => page().locator('.playground [role=status]').innerText();
  return {
    page,
    status,
    control: (label: string) => page().getByLabel(label, { exact: true }),
    press: (name: string) => page().getByRole('button', { name, exact: true }).click(),
    rows: (within: string) =>
      page().$$eval(`${within} tbody tr`, (all) =>
        all.map((row) => [...row.children].map((cell) => cell.textContent)),
      ),
    async visit(path: string, screen = DESKTOP): Promise<void> {
      await page().setViewportSize(screen);
      // From a page that keeps nothing, so that none saves its work again as it closes.
      await page().goto(`${site.url}blank`);
      await page().evaluate(() => {
        sessionStorage.clear();
        return new Promise((done) =>
          Object.assign(indexedDB.deleteDatabase('optx-fit'), { onsuccess: done, onblocked: done }),
        );
      });
      await page().goto(`${site.url}${path}.html`);
    },
    isWithinScreen: () => page().evaluate(() => document.documentElement.scrollWidth <= window.innerWidth),
  };
}
