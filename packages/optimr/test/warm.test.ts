import { minimizeScalar } from '@optx/brent';
import { warmStart } from '@optx/core';
import { randomStream } from '@optx/core/toolkit';
import { leastSquares } from '@optx/lsq';
import { nlminb } from '@optx/port';
import { findRoot, findRootScalar } from '@optx/roots';
import { describe, expect, test } from 'vitest';
import { opm, optimr, optimrAsync } from '../src/index.js';

const { cos, exp, log1p, sin } = Math;
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const sum = (terms) => terms.reduce((total, term) => total + term, 0);
const dot = (a, b) => a.reduce((total, entry, i) => total + entry * b[i], 0);
const median = (results) => results.map(({ counts }) => counts.fn).sort((a, b) => a - b)[results.length >> 1];

/** A coupled convex function of n parameters, which drifts with k. */
function drifting(n, seed = 1) {
  const random = randomStream(seed);
  const rows = list(3 * n, () => list(n, () => 2 * random() - 1));
  return (k) => (x) =>
    sum(rows.map((row, i) => log1p(exp(dot(row, x))) - (0.5 + 0.3 * sin(i + k / 30)) * dot(row, x)));
}

const arm = (k) => (joints) => {
  const angles = joints.map((_, i) => sum(joints.slice(0, i + 1)));
  const gaps = [sum(angles.map(cos)) - 3 - cos(k / 20), sum(angles.map(sin)) - 1 - sin(k / 20)];
  return [...gaps, ...joints.map((joint) => joint / 20)];
};

function play(solve, start, fnAt, options) {
  let par = start;
  return list(13, (k) => {
    const result = solve(par, fnAt(k), options);
    par = result.par;
    return result;
  }).slice(1);
}

const budget = (n) => ({ lower: -0.3, linear: { A: [list(n, () => 1)], lower: 1, upper: 1 } });

describe('warm gives the same answers', () => {
  test.each([
    ['without constraints', optimr, list(16, () => 0), drifting(16), {}, 0.6],
    ['in bounds', optimr, list(16, () => 0), drifting(16), { lower: -0.1 }, 0.7],
    ['under a linear constraint', optimr, list(16, () => 1 / 16), drifting(16), budget(16), 0.8],
    ['under a curved one', optimr, list(12, () => 0), drifting(12), { ineq: (x) => [0.1 - dot(x, x)] }, 0.8],
    ['in least squares', leastSquares, list(6, () => 0.3), arm, {}, 0.8],
  ])('in fewer calls, %s', (_, solve, start, fnAt, options, share) => {
    const cold = play(solve, start, fnAt, options);
    const warm = play(solve, start, fnAt, { ...options, warm: warmStart() });
    for (const [k, { status, value }] of warm.entries()) {
      expect([status, cold[k].status]).toEqual(['converged', 'converged']);
      expect(value / cold[k].value).toBeCloseTo(1, 8);
    }
    expect(median(warm)).toBeLessThan(share * median(cold));
  });

  test.each(['nvm', 'L-BFGS-B', 'nlminb', 'bobyqa', 'slsqp', 'interior', 'ncg'])('with %s', (method) => {
    const [cold, warm] = [undefined, warmStart()].map((warm) =>
      play(optimr, [0, 0, 0, 0], drifting(4), { method, warm }).at(-1),
    );
    expect([warm.status, warm.value]).toEqual(['converged', expect.closeTo(cold.value, 8)]);
  });

  test('in every front end, with one object for them all', () => {
    const warm = warmStart();
    for (const at of [2, 2.1, 2.2]) {
      const bowl = (x) => 1 + (x[0] - at) ** 2 + (x[1] - x[0]) ** 2;
      const found = [
        nlminb([2, 2], bowl, { warm }).par[0],
        opm([2, 2], bowl, { method: ['nvm', 'ncg'], warm }).best.par[0],
        findRoot([2], ([x]) => [x ** 3 - at ** 3], { warm }).par[0],
        findRootScalar((x) => x ** 3 - at ** 3, { start: 2, warm }).par,
        minimizeScalar((x) => 1 + (x - at) ** 2, { lower: 0, upper: 5, warm }).par,
      ];
      expect(found).toEqual(found.map(() => expect.closeTo(at, 5)));
    }
  });

  test('under the async driver, to the bit', async () => {
    const fnAt = drifting(9);
    const warm = warmStart();
    let last = { par: list(9, () => 0) };
    const expected = play(optimr, last.par, fnAt, { warm: warmStart() }).at(-1);
    for (let k = 0; k < 13; k++)
      last = await optimrAsync(last.par, async (x) => fnAt(k)(x), { warm, concurrency: 3 });
    expect([last.par, last.counts]).toEqual([expected.par, expected.counts]);
  });
});

describe('a memory of another problem', () => {
  test('never gives a wrong answer, whatever its size and units', () => {
    const random = randomStream(5);
    const warm = warmStart();
    for (let trial = 0; trial < 40; trial++) {
      const n = [3, 10][trial % 5 ? 1 : 0];
      const units = list(n, () => 10 ** (trial % 2 ? 6 * random() - 3 : 0));
      const plain = drifting(n, trial + 1)(0);
      const height = 10 ** (8 * random() - 4);
      const fn = (x) => height * plain(x.map((entry, i) => entry / units[i]));
      const options = trial % 3 ? {} : { ineq: (x) => [100 - x[0] / units[0]] };
      const found = optimr(
        units.map((unit) => unit / 4),
        fn,
        { ...options, warm },
      );
      expect(found.status, `${trial}`).toBe('converged');
      expect(found.value / height).toBeCloseTo(
        optimr(
          list(n, () => 0),
          plain,
        ).value,
        6,
      );
    }
  });

  test.each([
    ['along an axis', (d) => -3 * d[0] ** 2],
    ['between two axes', (d) => 5 * d[2] * d[7]],
  ])('does not hide that its minimum has become a saddle %s', (_, twist) => {
    const warm = warmStart();
    const around = (extra) => (x) => {
      const d = x.map((entry) => entry - 1);
      return 1 + dot(d, d) + dot(d, d) ** 2 + extra(d);
    };
    let par = list(10, () => 1.5);
    for (let k = 0; k < 3; k++)
      par = optimr(
        par,
        around(() => 0),
        { warm },
      ).par;
    const next = optimr(
      list(10, () => 1),
      around(twist),
      { warm },
    );
    expect([next.status, next.value < 0.6]).toEqual(['converged', true]);
  });
});

test('solves that are each cut short go on from what was learnt', () => {
  const valley = (x) => 1 + sum(x.map((entry, i) => 2 ** i * (entry + (x[i + 1] ?? 0) - i) ** 2));
  const framesWith = (warm) => {
    let last = { par: list(10, () => 0) };
    let frames = 0;
    for (; frames < 200 && !(last.value < 1 + 1e-6); frames++)
      last = optimr(last.par, valley, { warm, control: { maxfeval: 70 } });
    return frames;
  };
  expect(framesWith(warmStart())).toBeLessThan(0.8 * framesWith(undefined));
});

test('without warm, the last answer costs less than a far start, and one near it at most twice as much', () => {
  for (const options of [{}, budget(16), { eq: (x) => [dot(x, x) - 1] }]) {
    const far = optimr(
      list(16, () => 0.5),
      drifting(16)(0),
      options,
    );
    const near = optimr(far.par, drifting(16)(0.01), options);
    const again = optimr(far.par, drifting(16)(0), options);
    expect([far, near, again].map(({ status }) => status)).toEqual(list(3, () => 'converged'));
    expect(again.counts.fn).toBeLessThan(far.counts.fn);
    expect(near.counts.fn).toBeLessThan(2 * far.counts.fn);
  }
});

test('a constraint that no parameter moves is met if only the last tolerance parts it from 0', () => {
  const solve = (gap) => optimr([1, 1], ([a, b]) => 1 + a * a + b * b, { ineq: ([a]) => [gap, a - 0.5] });
  expect(solve(-1e-13).status).toBe('converged');
  expect(solve(-1e-2).converged).toBe(false);
});

test('warm must come from warmStart', () => {
  expect(() => optimr([1], ([x]) => x * x, { warm: true })).toThrow(/warmStart/);
});
