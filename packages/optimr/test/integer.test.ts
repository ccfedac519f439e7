import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { autodiff } from '@optx/autodiff';
import { fileCheckpoint } from '@optx/checkpoint';
import { iterate } from '@optx/core';
import { randomStream } from '@optx/core/toolkit';
import { withIntegers } from '@optx/integer';
import { nvm } from '@optx/vm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { auto, opm, optimr, optimrAsync } from '../src/index.js';

/** The same function, which throws at a fraction in these places. */
const strict = (places, fn) => (x) => {
  for (const i of places) if (!Number.isInteger(x[i])) throw new RangeError(`${i} is ${x[i]}`);
  return fn(x);
};
const total = (terms) => terms.reduce((sum, term) => sum + term, 0);

// For each k the best t is k/2, which leaves (k − 3.3)² + (m + 1.6)²: 0.25 at k = 3, m = −2.
const coupled = strict(['k', 'm'], ({ k, m, t }) => (k - 3.3) ** 2 + (m + 1.6) ** 2 + 50 * (t - k / 2) ** 2);
const start = { k: 9, m: 5, t: 0 };
const whole = { integer: ['k', 'm'], lower: -10, upper: 10 };

describe.each(['auto', 'cmaes', 'de'])('%s', (method) => {
  const options = { ...whole, method, control: { maxfeval: 3000 } };

  test('finds the whole numbers and checks the rest, and never calls fn between them', () => {
    const result = optimr(start, coupled, options);
    expect(result).toMatchObject({ status: 'converged', method, par: { k: 3, m: -2 } });
    expect(result.par.t).toBeCloseTo(1.5, 5);
    expect(result.value).toBe(coupled(result.par));
  });

  test('gives the same result under the async driver', async () => {
    const { par, value, counts } = optimr(start, coupled, options);
    const later = await optimrAsync(start, async (p) => coupled(p), { ...options, concurrency: 4 });
    expect(later).toMatchObject({ par, value, counts });
  });

  test('keeps to maxfeval, and claims nothing before the neighbours are known', () => {
    let calls = 0;
    const counted = (p) => ++calls * 0 + coupled(p);
    const result = optimr(start, counted, { ...options, control: { maxfeval: 12 } });
    expect([result.status, calls]).toEqual(['limit', 12]);
    expect(result.value).toBe(coupled(result.par));
  });
});

test('iterate steps through the search', () => {
  const options = { ...whole, control: { maxfeval: 600 } };
  const steps = iterate(auto, start, coupled, options);
  let step = steps.next();
  for (; !step.done; step = steps.next()) expect(Number.isInteger(step.value.par.k)).toBe(true);
  expect(step.value.par).toEqual(optimr(start, coupled, options).par);
});

test('maximises, with scales, a fixed parameter and no bounds', () => {
  const result = optimr({ ...start, m: 4 }, (p) => -coupled(p), {
    integer: ['k', 'm'],
    fixed: ['m'],
    control: { maximize: true, parscale: { k: 7, m: 3, t: 0.1 } },
  });
  expect(result).toMatchObject({ status: 'converged', par: { k: 3, m: 4 } });
  expect(result.value).toBeCloseTo(-(0.3 ** 2 + 5.6 ** 2), 8);
});

test('carried derivatives serve the real parameters', () => {
  const fn = autodiff(([k, t]) => (k - 3.3) ** 2 + 50 * (t - k / 2) ** 2);
  const result = optimr([0, 0], fn, { integer: [0], lower: -9, upper: 9 });
  expect(result.par[0]).toBe(3);
  expect(result.counts.gr).toBeGreaterThan(0);
});

test('knapsacks match enumeration, and fn sees only feasible points after the start', () => {
  for (let seed = 1; seed <= 2; seed++) {
    const random = randomStream(seed);
    const [loads, worths] = [0, 1].map(() => Array.from({ length: 12 }, () => Math.ceil(50 * random())));
    const room = total(loads) / 2;
    const sumOf = (terms, x) => total(terms.map((term, i) => term * x[i]));
    const all = Array.from({ length: 4096 }, (_, bits) => loads.map((_, i) => (bits >> i) & 1));
    const most = Math.max(...all.map((x) => (sumOf(loads, x) > room ? 0 : sumOf(worths, x))));
    let heaviest = 0;
    const worth = (x) => {
      heaviest = Math.max(heaviest, sumOf(loads, x));
      return sumOf(worths, x);
    };
    const result = optimr(all[0], worth, {
      integer: [...loads.keys()],
      lower: 0,
      upper: 1,
      linear: { A: [loads], upper: room },
      control: { maximize: true, maxfeval: 400 },
    });
    expect([result.status, result.value]).toEqual(['converged', most]);
    expect(heaviest).toBeLessThanOrEqual(room);
  }
});

test.each([false, true])('takes all three kinds of constraint, with relax %s', (relax) => {
  // Kocis and Grossmann (1988), Ind. Eng. Chem. Res. 27, 1407.
  const guard = (fn) => (relax ? fn : strict([2, 3, 4], fn));
  const result = optimr(
    [1, 1, 0, 0, 0],
    guard(([x, y, a, b, c]) => 2 * x + 3 * y + 1.5 * a + 2 * b - 0.5 * c),
    {
      integer: [2, 3, 4],
      lower: 0,
      upper: [2, 3, 1, 1, 1],
      eq: guard(([x, y, a, b]) => [x * x + a - 1.25, y ** 1.5 + 1.5 * b - 3]),
      ineq: guard(([x, y, a, b]) => [1.6 - x - a, 3 - 1.333 * y - b]),
      linear: { A: [[0, 0, -1, -1, 1]], upper: 0 },
      control: { relax },
    },
  );
  expect(result.status).toBe('converged');
  expect(result.violation).toBeLessThan(1e-9);
  expect(result.par.slice(2)).toEqual([0, 1, 1]);
  expect(result.value).toBeCloseTo(7.66718, 5);
});

test('finds the two feasible points among ten thousand, and takes the better', () => {
  const options = { integer: [0, 1], lower: 1, upper: 100, eq: ([a, b]) => [a * b - 17 * 23] };
  expect(optimr([1, 1], ([a, b]) => a + 2 * b, options).par).toEqual([23, 17]);
});

test('a switch that is off spares the calls for what it controls', () => {
  // Each flow is at most 10 times its switch. Only the first pays for its switch, at its best of 4.
  const fn = ([a, b, on, alsoOn]) => (a - 4) ** 2 + (b - 1) ** 2 + 5 * (on + alsoOn);
  const seen = [];
  const result = optimr([0, 0, 0, 0], (x) => seen.push(x) && fn(x), {
    integer: [2, 3],
    lower: 0,
    upper: [10, 10, 1, 1],
    linear: {
      A: [
        [1, 0, -10, 0],
        [0, 1, 0, -10],
      ],
      upper: 0,
    },
  });
  expect(result.value).toBeCloseTo(6, 8);
  expect(seen.filter(([a, , on]) => a > 0 && !on)).toEqual([]);
});

test('goes on from a checkpoint to the same answer, with few calls made again', () => {
  const folder = mkdtempSync(join(tmpdir(), 'optx-integer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const options = { ...whole, ineq: ({ t }) => [1 - t], control: { maxfeval: 600 } };
  let calls = 0;
  function crashing(p) {
    if (++calls === 300) throw new Error('crash');
    return coupled(p);
  }
  const run = () =>
    optimr(start, crashing, { ...options, checkpoint: fileCheckpoint(join(folder, 'journal')) });
  expect(run).toThrow('crash');
  const { par, counts } = optimr(start, coupled, options);
  expect(run().par).toEqual(par);
  expect(calls).toBeLessThan(counts.fn + 10);
});

test('withIntegers gives a single solver the search', () => {
  expect(withIntegers(nvm)(start, coupled, whole)).toMatchObject({ converged: true, par: { k: 3, m: -2 } });
});

test('branching follows a narrow valley to the whole point in it', () => {
  // 17a = 29b holds only at multiples of (29, 17).
  const valley = ([a, b]) => 100 * (17 * a - 29 * b) ** 2 + (a - 50) ** 2 / 100;
  const result = optimr([0, 0], valley, {
    integer: [0, 1],
    lower: -99,
    upper: 99,
    control: { relax: true, maxfeval: 20_000 },
  });
  expect(result).toMatchObject({ status: 'converged', par: [58, 34] });
  // The tree is finished, so the budget is not spent.
  expect(result.counts.fn).toBeLessThan(5000);
});

test('the neighbours are tried again when the reals move to another minimum', () => {
  // Both values of k have a well at t = 0. The deeper well of k = 1 is too narrow to be met, except from that of k = 0.
  const fn = ([k, t]) => Math.min(t * t + k, (k ? 1e6 : 1) * (t - 5) ** 2 - 1 - k);
  const result = optimr([0, 0.5], fn, { integer: [0], lower: [0, -1], upper: [1, 9] });
  expect(result.value).toBeCloseTo(-2, 6);
});

test('says when no whole numbers are feasible, when there is no minimum, and when fn is noisy', () => {
  const odd = { integer: [0, 1], lower: 0, upper: 5, linear: { A: [[2, 2]], lower: 7, upper: 7 } };
  expect(optimr([0, 0], total, odd).status).toBe('infeasible');
  expect(optimr([0, 0], total, { integer: [0, 1] }).status).toBe('unbounded');
  const random = randomStream(1);
  const noisy = optimr([5], ([k]) => k * k + random(), { integer: [0], lower: -9, upper: 9 });
  expect(noisy).toMatchObject({ status: 'stalled', reason: 'noisy' });
});

test('bounds shrink to whole numbers, and a fractional start is rounded with a warning', () => {
  const result = optimr([2.4], strict([0], total), { integer: [0], lower: 0.2, upper: 7.5 });
  expect(result.par).toEqual([1]);
  expect(result.warnings.map(({ code }) => code)).toContain('start-moved');
});

test.each([
  [{ lower: { k: 1.2 }, upper: { k: 1.8 } }, /No whole value of k/],
  [{ integer: ['kk'] }, /integer: "kk". Did you mean "k"/],
  [{ integer: true }, /integer must be an array/],
  [{ method: 'nvm' }, /nvm cannot take integer; use .*auto/],
  [{ method: 'de', ineq: () => [1] }, /de cannot take ineq/],
  [{ hessian: true }, /integer cannot take hessian/],
])('refuses %j', (options, message) => {
  expect(() => optimr(start, coupled, { integer: ['k', 'm'], ...options })).toThrow(message);
});

test('a table compares the methods that take it', () => {
  const { best } = opm(start, coupled, { ...whole, method: ['auto', 'de'], control: { maxfeval: 2000 } });
  expect(best.value).toBeCloseTo(0.25, 8);
});
