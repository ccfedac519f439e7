import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { findChromium, openFolder } from '../browser/index.mjs';
import { ROOT } from '../entries.mjs';

const PHONE = { width: 375, height: 700 };
const DESKTOP = { width: 1280, height: 900 };

const WEEDS = [5.308, 7.24, 9.638, 12.866, 17.069, 23.192, 31.443, 38.558, 50.156, 62.948, 75.995, 91.972];
// R's nls for these data: each parameter with its estimate and its standard error.
const LOGISTIC = [
  ['top', '196.186', '11.3'],
  ['rate', '0.31357', '0.00686'],
  ['middle', '12.4173', '0.335'],
];

describe.skipIf(!findChromium())('the playground', () => {
  let site: Awaited<ReturnType<typeof openFolder>>;
  let page: Page;

  const status = () => page.locator('.playground [role=status]').innerText();
  const control = (label: string) => page.getByLabel(label, { exact: true });
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const rows = () =>
    page.$$eval('.playground tbody tr', (all) =>
      all.map((row) => [...row.children].map((cell) => cell.textContent)),
    );
  const open = (buffer: Buffer) =>
    control('Or a file').setInputFiles({ name: 'data.csv', mimeType: 'text/csv', buffer });

  async function visit(name: string, expected: string): Promise<void> {
    await page.setViewportSize(DESKTOP);
    await page.goto(`${site.url}playground/${name}.html`);
    await expect.poll(status).toMatch(expected);
  }

  async function expectToFitAPhone(): Promise<void> {
    await page.setViewportSize(PHONE);
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
  }

  beforeAll(async () => {
    site = await openFolder(join(ROOT, 'docs/.vitepress/dist'));
    page = site.page;
  });
  afterEach(() => expect(site.errors.splice(0)).toEqual([]));
  afterAll(() => site?.close());

  describe('race', () => {
    beforeEach(async () => {
      await visit('race', 'Working');
      await control('A call takes').selectOption('0 ms');
      await expect.poll(status).toMatch('Finished');
    });

    test("takes every method to Rosenbrock's minimum, and draws its path", async () => {
      const table = await rows();
      expect(table).toHaveLength(5);
      for (const [, outcome, , , x, y] of table) expect([outcome, x, y]).toEqual(['converged', '1', '1']);
      for (const plot of ['paths', 'convergence'])
        expect(await page.locator(`.${plot} [aria-label=line] path`).count()).toBe(5);
      await expectToFitAPhone();
    });

    test('starts where the map is clicked', async () => {
      const frame = await page.locator('.map [aria-label=frame]').boundingBox();
      await page.mouse.click(frame.x + 0.75 * frame.width, frame.y + 0.25 * frame.height);
      expect(Number(await control('Start x').inputValue())).toBeCloseTo(1, 1);
      expect(Number(await control('Start y').inputValue())).toBeCloseTo(2, 1);
    });

    test('keeps to the bounds, without the methods that take none', async () => {
      await control('Bounds').check();
      await expect.poll(status).toBe('Finished: 4 of 4 converged.');
      for (const [, , , value, x, y] of await rows()) expect([value, x, y]).toEqual(['0.25', '0.5', '0.25']);
      await control('x from').fill('0.7');
      await button('Race').click();
      await expect.poll(status).toMatch(/lower.*upper/i);
    });

    test('shows progress, and stops', async () => {
      await control('A call takes').selectOption('50 ms');
      await expect.poll(async () => Number((await rows())[0][2])).toBeGreaterThan(0);
      await button('Stop').click();
      expect(await status()).toBe('Stopped.');
      expect((await rows()).map(([, outcome]) => outcome)).toContain('stopped');
      await expect.poll(() => page.workers().length).toBe(0);
    });
  });

  describe('fit', () => {
    const estimates = async () => (await rows()).map((cells) => cells.slice(0, 3));
    beforeEach(() => visit('fit', 'Fitted 12 rows'));

    test('agrees with R, and draws the band and the residuals', async () => {
      expect(await estimates()).toEqual(LOGISTIC);
      expect(await page.locator('[aria-label=area] path').count()).toBe(1);
      expect(await page.locator('[aria-label="The residuals"] circle').count()).toBe(12);
      await expectToFitAPhone();
    });

    test('gives the same fit for an untidy file in UTF-16', async () => {
      const lines = WEEDS.map((density, i) => `${i + 1};${String(density).replace('.', ',')}`);
      await open(Buffer.from(['\uFEFFUnkraut, Feld 3', 'Jahr;Größe', ...lines].join('\r\n;\r\n'), 'utf16le'));
      await expect.poll(status).toMatch('Fitted 12 rows');
      expect(await control('y column').inputValue()).toBe('Größe');
      expect(await estimates()).toEqual(LOGISTIC);
    });

    test('fits the chosen model to the chosen columns, whose names stay text', async () => {
      const name = '<b>dose</b> {{ 1 + 1 }}';
      await control('Data').fill(`run\tlevel\t${name}\n1\t5\t1\n2\t9\t3\n3\t7\t2\n4\t15\t6`);
      await expect.poll(() => control('x column').innerText()).toMatch(name);
      await control('Model').selectOption('Straight line');
      await control('x column').selectOption(name);
      await expect.poll(async () => (await rows()).map(([, value]) => value)).toEqual(['3', '2']);
      expect(await page.locator('[aria-label="x-axis label"]').first().textContent()).toMatch(name);
      expect(await page.locator('.playground b').count()).toBe(0);
    });

    test('names the cell that it cannot read, and shows no fit', async () => {
      await control('Data').fill('x,y\n1,2\n2,four\n3,6\n4,8\n5,9');
      await expect.poll(status).toMatch('Line 3, column "y": "four"');
      expect(await rows()).toEqual([]);
    });

    test('refuses a file over 20 MB without starting a worker', async () => {
      await open(Buffer.alloc(20_000_001, '1,2\n'));
      expect(await status()).toMatch('over the limit of 20 MB');
      await expect.poll(() => page.workers().length).toBe(0);
    });

    test('shows the progress of a long fit, and stops it', async () => {
      const lines = Array.from({ length: 300_000 }, (_, i) => `${i},${(i * i) % 1009}`);
      await open(Buffer.from(lines.join('\n')));
      await expect.poll(status).toMatch('Fitting 300,000 rows');
      await button('Stop').click();
      expect(await status()).toBe('Stopped.');
      await expect.poll(() => page.workers().length).toBe(0);
    });
  });
});
