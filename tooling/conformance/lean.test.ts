import { describe, expect, test } from 'vitest';
import { sourceAliases } from '../entries.mjs';
import { bowl } from './support.js';

const SOLVER = Symbol.for('optx.solver');
const timeless = (result) => ({ ...result, seconds: 0 });
const entries = Object.keys(sourceAliases()).filter((specifier) => specifier.endsWith('/lean'));
const pairs = await Promise.all(
  entries.map(async (specifier) => [
    specifier,
    await import(/* @vite-ignore */ sourceAliases()[specifier]),
    await import(/* @vite-ignore */ sourceAliases()[specifier.replace('/lean', '')]),
  ]),
);

describe.each(pairs)('%s', (_, lean, main) => {
  test('has the names of the main entry', () => {
    expect(Object.keys(lean).sort()).toEqual(Object.keys(main).sort());
  });

  test.each(Object.keys(main).filter((name) => main[name][SOLVER]?.maxSize !== 1 && main[name][SOLVER]))(
    '%s solves as it does with the check off, and refuses a check',
    (name) => {
      const result = lean[name](bowl.start, bowl.fn, { hessian: true });
      const unchecked = main[name](bowl.start, bowl.fn, { hessian: true, control: { check: 'none' } });
      expect(timeless(result)).toEqual(timeless(unchecked));
      expect(result.check).toBe('none');
      expect(() => lean[name](bowl.start, bowl.fn, { control: { check: 'full' } })).toThrow(/lean import/);
    },
  );
});

test('the calls that are not solvers are unchecked too', async () => {
  const { minimizeScalar } = await import('@optx/brent/lean');
  const { leastSquares } = await import('@optx/lsq/lean');
  const scalar = minimizeScalar((x) => (x - 2) ** 2, { start: 0 });
  const squares = leastSquares([0], ([x]) => [x - 1, x - 3]);
  expect([scalar.par, ...squares.par]).toEqual([expect.closeTo(2, 6), expect.closeTo(2, 6)]);
  expect([scalar.check, squares.check]).toEqual(['none', 'none']);
});
