import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build as viteBuild } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findChromium, openFolder } from '../../../tooling/browser/index.mjs';
import { sourceAliases } from '../../../tooling/entries.mjs';
import { bundle, FIXTURES, newFolder } from './bundle.js';

describe.skipIf(!findChromium())('Web Workers in Chromium', () => {
  const folder = newFolder();
  let browser: Awaited<ReturnType<typeof openFolder>>;

  beforeAll(async () => {
    await bundle(['page.js', 'model.js'], { platform: 'browser', minify: true, outdir: folder });
    copyFileSync(join(FIXTURES, 'index.html'), join(folder, 'index.html'));
    writeFileSync(join(folder, 'empty.js'), '');
    browser = await openFolder(folder);
  }, 60_000);

  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  // These functions run in the page, on the globals of fixtures/page.js.
  async function solveTwice() {
    const pool = workerPool(startWorker, { size: 2, data: { name: 'rosenbrock' } });
    const results = [await solveAsync(nelderMead, [-1.2, 1], pool), nelderMead([-1.2, 1], rosenbrock)];
    await pool.close();
    return results.map(({ par, value, status, counts }) => ({ par, value, status, counts }));
  }

  const messageOf = ([path, options]) =>
    workerPool(new URL(path, location.href), options)([-1]).catch((error) => error.message);

  test('a solve gives the same bits as on the main thread', async () => {
    const [shared, alone] = await browser.page.evaluate(solveTwice);
    expect(shared.status).toBe('converged');
    expect(shared).toEqual(alone);
  });

  test('a solve lets the page run, and waits for no timer, which a hidden tab would hold back', async () => {
    const outcome = await browser.page.evaluate(async () => {
      const { setTimeout: prompt } = window;
      let ticks = 0;
      const ticking = setInterval(() => ticks++, 10);
      // Chromium under automation does not throttle, so its rule of one timer a minute is put in by hand.
      window.setTimeout = (callback) => prompt(callback, 60_000);
      const slow = (x) => {
        for (const end = performance.now() + 1; performance.now() < end; );
        return rosenbrock(x);
      };
      const { status } = await solveAsync(nelderMead, [-1.2, 1], slow);
      window.setTimeout = prompt;
      clearInterval(ticking);
      return { status, ticked: ticks > 0 };
    });
    expect(outcome).toEqual({ status: 'converged', ticked: true });
  });

  test('an abort ends an endless evaluation, and the worker is replaced', async () => {
    const outcomes = await browser.page.evaluate(async () => {
      const pool = workerPool(startWorker, { size: 1, data: { name: 'spin' } });
      const endless = () => pool([-1], { signal: AbortSignal.timeout(50) }).catch((error) => error.name);
      return [await pool([1]), await endless(), await pool([2])];
    });
    expect(outcomes).toEqual([1, 'TimeoutError', 2]);
  });

  test.each([
    ['throws', ['model.js', { data: { name: 'throws' } }], /^negative rate$/],
    ['is missing', ['missing.js', {}], /could not be loaded/],
    ['never calls expose', ['empty.js', { startSeconds: 0.1 }], /call expose.*silent/],
  ])('a model that %s gives a clear error', async (_, args, message) => {
    expect(await browser.page.evaluate(messageOf, args)).toMatch(message);
    expect(browser.errors).toEqual([]);
  });

  test('a Vite build works, without a warning', async () => {
    const warnings: string[] = [];
    const ignore = () => {};
    const warn = (message: string) => warnings.push(message);
    await viteBuild({
      root: FIXTURES,
      base: './',
      configFile: false,
      logLevel: 'warn',
      customLogger: { info: ignore, warn, warnOnce: warn, error: warn, clearScreen: ignore },
      resolve: {
        alias: Object.entries(sourceAliases()).map(([name, replacement]) => ({
          find: new RegExp(`^${name}$`),
          replacement,
        })),
      },
      build: { outDir: join(folder, 'vite'), emptyOutDir: true },
    });
    expect(warnings).toEqual([]);
    await browser.page.goto(`${browser.url}vite/`);
    const [shared, alone] = await browser.page.evaluate(solveTwice);
    expect(shared).toEqual(alone);
  });
});
