import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findChromium } from '../browser/index.mjs';
import { ROOT } from '../entries.mjs';
import { browse, PHONE } from './browsing.js';

test('the API pages write out the call of each solver, with a link to its controls', () => {
  const read = (file: string) => readFileSync(join(ROOT, 'docs/api', file), 'utf8');
  expect(read('@optx.vm.md')).toMatch(/function nvm\(par, fn, options\?\)[^#]*#.*\[`NvmControl`\]\(/s);
  for (const file of readdirSync(join(ROOT, 'docs/api')))
    expect(read(file)).not.toMatch(/^const \w+: (Solver<|Optimr)/m);
});

describe.skipIf(!findChromium())('the manual', () => {
  const { page, visit } = browse();

  test.each([
    ['stalled', 'convergence', 1],
    ['opm', 'coming-from-r', 5],
  ])('a search for "%s" finds %s among the first %i', async (word, expected, count) => {
    await visit('getting-started');
    await page().getByRole('button', { name: 'Search' }).click();
    await page().locator('#localsearch-input').fill(word);
    const found = () => page().$$eval('a.result', (all) => all.map((link) => link.getAttribute('href')));
    await expect.poll(async () => (await found()).slice(0, count).join()).toMatch(`/${expected}.html`);
  });

  test('a phone shows every cell of a table', async () => {
    await visit('convergence', PHONE);
    const edges = await page().$$eval('.vp-doc td', (cells) =>
      cells.map((cell) => cell.getBoundingClientRect().right),
    );
    expect(edges.length).toBeGreaterThan(20);
    expect(Math.max(...edges)).toBeLessThanOrEqual(PHONE.width);
  });
});
