import { solveAsync } from '@optx/core';
import { describe, expect, test } from 'vitest';
import { bobyqa, newuoa, uobyqa } from '../src/index.js';

const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const bowl = (x) => x.reduce((sum, v, i) => sum + (i + 1) * (v - 1) ** 2 + (v - x[0]) ** 2, 5);
const unchecked = (control = {}) => ({ control: { check: 'none', ...control } });
// Values resolve a minimum to about the square root of their tolerance.
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 5));

describe.each([
  ['uobyqa', uobyqa, 10],
  ['newuoa', newuoa, 7],
  ['bobyqa', bobyqa, 7],
])('%s', (_, solver, pointsAtThree) => {
  test.each([
    ["from the origin, where R's rhobeg is 0", [0, 0], rosenbrock, [1, 1]],
    ['with one parameter', [0], ([x]) => (x - 2) ** 2, [2]],
    ['past values that are not numbers', [5], ([x]) => x - 0.01 * Math.log(x), [0.01]],
    ['beside them', [1, 1], ([x, y]) => (x > 1.05 ? Number.NaN : (x - 0.5) ** 2 + (y - 2) ** 2), [0.5, 2]],
    ['with huge values', [-1.2, 1], (x) => 1e200 * rosenbrock(x), [1, 1]],
    ['with tiny values', [-1.2, 1], (x) => 1e-200 * rosenbrock(x), [1, 1]],
  ])('converges without the check %s', (_, start, fn, minimum) => {
    expect(solver(start, fn, unchecked())).toMatchObject({ status: 'converged', par: near(minimum) });
  });

  test('asks for its first points as one batch', async () => {
    let [pending, most] = [0, 0];
    const slow = async (x) => {
      most = Math.max(most, ++pending);
      await new Promise(setImmediate);
      pending--;
      return bowl(x);
    };
    await solveAsync(solver, [0, 0, 0], slow, { concurrency: 50, ...unchecked() });
    expect(most).toBe(pointsAtThree - 1);
  });

  test('rhobeg is the length of the first steps, and rhoend ends the run', () => {
    const points = [];
    const recorded = (x) => {
      points.push(x);
      return rosenbrock(x);
    };
    const coarse = solver([-1, 8], recorded, unchecked({ rhobeg: 0.5, rhoend: 1e-3 }));
    expect(points.slice(1, 5).flat()).toEqual([-0.5, 8, -1, 8.5, -1.5, 8, -1, 7.5]);
    expect(coarse.reason).toBe('step-small');
    expect(coarse.value).toBeLessThan(1e-3);
    expect(coarse.counts.fn).toBeLessThan(solver([-1, 8], rosenbrock, unchecked({ rhobeg: 0.5 })).counts.fn);
    expect(() => solver([0], bowl, { control: { rhobeg: 1, rhoend: 2 } })).toThrow(/rhoend/);
  });
});

test('uobyqa knows a quadratic from its first points, and steps to the minimum', () => {
  // Fifteen points at n = 4, and one step.
  const { par } = uobyqa([0, 0, 0, 0], bowl, unchecked({ rhobeg: 3, maxfun: 16 }));
  expect(par).toEqual(near([1, 1, 1, 1]));
});

describe.each(Object.entries({ newuoa, bobyqa }))('npt of %s', (_, solver) => {
  test.each([6, 9, 12, 15])('may be %i at n = 4', (npt) => {
    expect(solver([0, 0, 0, 0], bowl, unchecked({ npt })).par).toEqual(near([1, 1, 1, 1]));
  });

  test.each([5, 16])('may not be %i', (npt) => {
    expect(() => solver([0, 0, 0, 0], () => expect.unreachable(), { control: { npt } })).toThrow(
      /npt.*6 to 15/,
    );
  });
});

test('bobyqa leaves a corner, and ends exactly on a bound', () => {
  const { par } = bobyqa([-2, -2], rosenbrock, { lower: -2, upper: [0.3, 2], ...unchecked() });
  expect(par).toEqual([0.3, expect.closeTo(0.09, 6)]);
});

test('a side of the box narrower than rhobeg holds back no other parameter', () => {
  const box = { lower: [-9, 0.3, -9], upper: [9, 0.1 + 0.2, 9] };
  const fn = ([x, y, z]) => rosenbrock([x, z]) + y;
  expect(bobyqa([-1.2, 0.3, 1], fn, { ...box, ...unchecked({ rhobeg: 1 }) }).par).toEqual(near([1, 0.3, 1]));
});
