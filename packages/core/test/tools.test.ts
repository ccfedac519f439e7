import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { sourceAliases } from '../../../tooling/entries.mjs';
import { golden, objectiveOf, shifted } from '../../../tooling/problems/objectives.mjs';
import { backtracking, bmchk, bmstep, OptxError } from '../src/index.js';

describe('backtracking', () => {
  const point = { x: [0, 1, 0, 1], fx: 20, dfx: [-2, -2, -6, -6] };
  const downhill = [2, 2, 6, 6];

  test.each(golden.tools.backtracking)('gives the step of the formula, case %#', ({ input, expected }) => {
    const { fn, gr } = objectiveOf(input);
    const { x, direction, alpha0, rho, c } = input;
    const values = [];
    const watched = (trial) => values[values.push(fn(trial)) - 1];
    expect(backtracking(watched, { x, fx: fn(x), dfx: gr(x) }, direction, { alpha0, rho, c })).toBe(
      expected.alpha,
    );
    expect(values).toHaveLength(expected.trials);
    expect(values.at(-1)).toBeCloseTo(expected.value, 12);
  });

  test.each([NaN, Infinity, -Infinity])('rejects a trial of %d', (value) => {
    expect(backtracking((x) => (x[3] > 3 ? value : shifted.fn(x)), point, downhill)).toBe(0.25);
  });

  test('gives 0 when no step helps, or the trials run out', () => {
    expect(backtracking(() => 20, point, downhill)).toBe(0);
    expect(backtracking(shifted.fn, point, downhill, { maxTrials: 1 })).toBe(0);
  });

  test('takes a record', () => {
    expect(backtracking(({ a }) => a * a, { x: { a: 1 }, fx: 1, dfx: { a: 2 } }, { a: -2 })).toBe(0.5);
  });

  test.each([{ rho: 1 }, { c: 0 }, { alpha0: -1 }, { maxTrials: 0.5 }, { alpha: 1 }])(
    'refuses %o',
    (options) => {
      expect(() => backtracking(shifted.fn, point, downhill, options)).toThrow(Object.keys(options)[0]);
    },
  );

  test('refuses a direction that points uphill', () => {
    expect(() => backtracking(shifted.fn, point, point.dfx)).toThrow(/downhill/);
  });
});

describe('bmstep', () => {
  test.each(golden.tools.bmstep)(
    'gives the longest step, case %#',
    ({ input: { par, srchdirn, ...box }, expected }) => {
      expect(bmstep(par, srchdirn, box)).toBe(expected);
    },
  );

  test('takes records and names', () => {
    const box = { upper: { a: 2, b: 9 } };
    expect(bmstep({ a: 1, b: [1, 1] }, { b: [1, 2], a: 1 }, box)).toBe(1);
    expect(bmstep({ a: 1, b: [1, 1] }, { b: [1, 2], a: 1 }, { ...box, fixed: ['a'] })).toBe(4);
  });

  test('refuses a short direction and a misspelt option', () => {
    expect(() => bmstep([1, 1], [1])).toThrow(/direction/);
    expect(() => bmstep([1], [1], { uper: 2 })).toThrow(/upper/);
  });

  test('bundles to under 2.4 kB', async () => {
    const stdin = { contents: "export { bmstep } from '@optx/core';", resolveDir: '.' };
    const options = {
      stdin,
      alias: sourceAliases(),
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    };
    expect(gzipSync((await build(options)).outputFiles[0].contents).length).toBeLessThan(2400);
  });
});

describe('bmchk', () => {
  test.each(golden.tools.bmchk)('agrees with R, case %#', ({ input: { par, ...options }, expected }) => {
    expect(bmchk(par, options)).toMatchObject(expected);
  });

  test('takes a record, and warns when equal bounds move a parameter', () => {
    const found = bmchk({ a: 5, b: [1, -1] }, { lower: { a: 2, b: 0 }, upper: { a: 2 } });
    expect(found).toMatchObject({
      bvec: { a: 2, b: [1, 0] },
      bchar: ['M', ' ', 'L'],
      lower: { a: 2, b: [0, 0] },
    });
    expect(found.warnings).toEqual([{ code: 'start-moved', message: expect.stringMatching(/^a /) }]);
  });

  test('compares after adding the offset', () => {
    expect(bmchk([1e-20], { lower: 0 }).bdmsk).toEqual([-3]);
    expect(bmchk([1e-20], { lower: 0, offset: 0 }).bdmsk).toEqual([1]);
  });

  test('refuses bounds of the wrong length', () => {
    expect(() => bmchk([1, 2, 3], { lower: [0, 0] })).toThrow(OptxError);
  });
});
