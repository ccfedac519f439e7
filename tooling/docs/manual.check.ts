import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findChromium } from '../browser/index.mjs';
import { ROOT } from '../entries.mjs';
import { browse, PHONE } from './browsing.js';

describe('the API pages', () => {
  const read = (file: string) => readFileSync(join(ROOT, 'docs/api', file), 'utf8');
  const filesWith = (pattern: RegExp) =>
    readdirSync(join(ROOT, 'docs/api')).filter((file) => pattern.test(read(file)));

  test('write out the call of each solver, with a link to its controls', () => {
    expect(read('@optx.vm.md')).toMatch(/function nvm\(par, fn, options\?\)[^#]*#.*\[`NvmControl`\]\(/s);
    expect(filesWith(/^const \w+: (\w*Solver\b|Optimr|[<(])/m)).toEqual([]);
  });

  test('list optimr among the functions', () => {
    expect(
      read('@optx.optimr.md')
        .split(/^## /m)
        .find((part) => part.includes('### optimr\n')),
    ).toMatch(/^Functions/);
  });

  test('name the types of options, and offer no bare number as a start', () => {
    expect(filesWith(/`object` & `object`|The start: a number/)).toEqual([]);
  });
});

test.each(['no-progress', 'slow-progress', 'not-a-minimum', 'plateau', 'wrong-gradient'])(
  'the reason %s is explained',
  (reason) => {
    expect(readFileSync(join(ROOT, 'docs/convergence.md'), 'utf8')).toContain(`\`${reason}\`:`);
  },
);

describe.skipIf(!findChromium())('the manual', () => {
  const { page, visit } = browse();

  test.each([
    ['stalled', 'convergence', 1],
    ['opm', 'coming-from-r', 5],
    ['optimr', 'api/@optx.optimr', 8],
    ['curveFit', 'api/@optx.fit', 8],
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
