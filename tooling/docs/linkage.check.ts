import { describe, expect, test } from 'vitest';
import { findChromium } from '../browser/index.mjs';
import { browse, PHONE } from './browsing.js';

describe.skipIf(!findChromium())('the linkage', () => {
  const { page, status, control, visit, isWithinScreen } = browse();
  const handle = () => page().locator('.linkage .handle');
  const calls = async () => Number(/converged, (\d+) calls, [\d.]+ ms/.exec(await status())?.[1]);

  async function centre() {
    const { x, y, width, height } = await handle().boundingBox();
    return { x: x + width / 2, y: y + height / 2 };
  }

  async function open(screen?) {
    await visit('solving-again', screen);
    await handle().scrollIntoViewIfNeeded();
    return centre();
  }

  async function expectHandleAt(x, y) {
    await expect.poll(centre).toEqual({ x: expect.closeTo(x, -0.5), y: expect.closeTo(y, -0.5) });
    const lengths = await page().$$eval('.linkage line', (bars) => bars.map((bar) => bar.getTotalLength()));
    expect(lengths).toEqual(Array(10).fill(expect.closeTo(100, 2)));
  }

  test('follows the mouse, and stays whole when that goes out of reach', async () => {
    const { x, y } = await open();
    await page().mouse.move(x, y);
    await page().mouse.down();
    await page().mouse.move(x + 900, y - 300);
    await expect.poll(async () => (await centre()).x).toBeGreaterThan(x + 100);
    await page().mouse.move(x - 90, y + 70, { steps: 3 });
    await page().mouse.up();
    await expectHandleAt(x - 90, y + 70);
    expect(await calls()).toBeGreaterThan(0);
  });

  test('follows a finger on a phone', async () => {
    const { x, y } = await open(PHONE);
    const session = await page().context().newCDPSession(page());
    const touch = (type, ...touchPoints) => session.send('Input.dispatchTouchEvent', { type, touchPoints });
    await touch('touchStart', { x, y });
    for (const k of [1, 2, 3]) await touch('touchMove', { x: x + 15 * k, y: y - 15 * k });
    await touch('touchEnd');
    await expectHandleAt(x + 45, y - 45);
    expect(await isWithinScreen()).toBe(true);
  });

  test('follows the arrow keys, in fewer calls with warm', async () => {
    await open();
    async function stepRight() {
      const before = await centre();
      await handle().press('ArrowRight');
      await expect.poll(async () => (await centre()).x).toBeGreaterThan(before.x + 4);
      return calls();
    }
    for (const _ of [1, 2]) await stepRight();
    const warm = await stepRight();
    await control('warm').uncheck();
    expect(warm).toBeLessThan(await stepRight());
  });
});
