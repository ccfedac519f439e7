import { describe, expect, test } from 'vitest';
import { findChromium } from '../browser/index.mjs';
import { browse, DESKTOP, PHONE } from './browsing.js';

describe.skipIf(!findChromium())('the race page', () => {
  const { page, status, control, press, rows, visit, isWithinScreen } = browse();
  const standings = () => rows('.playground');

  async function race(pace: string, screen = DESKTOP) {
    await visit('playground/race', screen);
    await control('A call takes').selectOption(pace);
  }

  test.each([DESKTOP, PHONE])(
    "takes every method to Rosenbrock's minimum on a labelled path, at $width px",
    async (screen) => {
      await race('0 ms', screen);
      await expect.poll(status).toMatch('Finished: 5 of 5');
      const labels = await page().locator('.paths text').allTextContents();
      for (const [name, outcome, , , x, y] of await standings()) {
        expect([outcome, x, y]).toEqual(['converged', '1', '1']);
        expect(labels).toContain(name.replace(/^\W+/, ''));
      }
      const edges = await page().$$eval('.standings td', (cells) =>
        cells.map((cell) => cell.getBoundingClientRect().right),
      );
      expect(Math.max(...edges)).toBeLessThanOrEqual(screen.width);
      expect(await isWithinScreen()).toBe(true);
    },
  );

  test('takes a slow click on the map while a race runs, and stops', async () => {
    await race('50 ms');
    await expect.poll(async () => Number((await standings())[0]?.[2])).toBeGreaterThan(0);
    const frame = await page().locator('.map [aria-label=frame]').boundingBox();
    await page().mouse.click(frame.x + 0.75 * frame.width, frame.y + 0.25 * frame.height, { delay: 400 });
    expect(Number(await control('Start x').inputValue())).toBeCloseTo(1, 1);
    expect(Number(await control('Start y').inputValue())).toBeCloseTo(2, 1);
    await press('Stop');
    expect(await status()).toBe('Stopped.');
    await expect.poll(() => page().workers().length).toBe(0);
  });

  test('keeps to the bounds, without the methods that take none', async () => {
    await race('0 ms');
    await control('Bounds').check();
    await expect.poll(status).toBe('Finished: 4 of 4 converged.');
    for (const [, , , value, x, y] of await standings())
      expect([value, x, y]).toEqual(['0.25', '0.5', '0.25']);
    await control('x from').fill('0.7');
    await press('Race');
    await expect.poll(status).toMatch(/lower.*upper/i);
  });

  test('can be left during a race, and Back restores the surface', async () => {
    await race('50 ms');
    const [surface] = await control('Function').selectOption({ index: 2 });
    await page().getByRole('link', { name: 'Manual' }).first().click();
    await page().getByRole('heading', { name: 'Getting started' }).waitFor();
    await page().goBack();
    expect(await control('Function').inputValue()).toBe(surface);
  });
});
