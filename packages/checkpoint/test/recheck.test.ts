import { describe, expect, test } from 'vitest';
import { curveFit, curveFitAsync, mle, mleAsync } from '../../fit/src/index.js';
import { leastSquares } from '../../lsq/src/index.js';
import { opm, optimr, optimrAsync } from '../../optimr/src/index.js';
import { findRoot } from '../../roots/src/index.js';
import { nvm } from '../../vm/src/index.js';
import { memory, rosenbrock, START, slope, timeless } from './support.js';

const REFUSED = expect.objectContaining({ code: 'checkpoint-refused' });
const data = { x: [0, 1, 2, 3, 4], y: [5.1, 2.9, 1.9, 1.1, 0.7] };
const penalised =
  (weight) =>
  ([a, b]) =>
    (a - 3) ** 2 + (b - 2) ** 2 + weight * (a * a + b * b);

function uniforms(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

describe('an edit is refused', () => {
  test.each([
    ['that zeros hide at the start', (k, o) => optimr([0, 0], penalised(k), o)],
    ['to a constraint', (k, o) => optimr([0, 0], rosenbrock, { ...o, ineq: ([x, y]) => 1 - k * x - y })],
    [
      'that neither the start nor the minimum shows',
      (k, o) => nvm([0], ([x]) => (x - 1) ** 2 * (1 + k * x * x), o),
    ],
    [
      "to one row of a model's data",
      (k, o) =>
        curveFit({ a: 1, b: 1 }, (t, { a, b }) => a * Math.exp(-b * t) * [1, 1, k, 1, 1][t], {
          ...o,
          ...data,
        }),
    ],
  ])('%s', (_, run) => {
    const { checkpoint } = memory();
    run(1, { checkpoint });
    expect(() => run(9, { checkpoint })).toThrow(REFUSED);
  });

  // Each takes a function that is 0, but after the edit is not 0 close to the answer.
  test.each([
    ['optimr', (bump, o) => optimr({ z: -1.2, a: 1 }, (p) => rosenbrock([p.z, p.a]) + bump(p), o)],
    ['findRoot', (bump, o) => findRoot([1, 1], (p) => [p[0] ** 2 - 9 + bump(p), p[1] - p[0]], o)],
    [
      'constrained leastSquares',
      (bump, o) =>
        leastSquares([0, 0], (p) => [p[0] - 3 + bump(p), p[1] - 1], { ...o, ineq: ([x, y]) => 1 - x - y }),
    ],
    [
      'curveFit',
      (bump, o) => curveFit({ k: 1, a: 1 }, (t, p) => p.a * Math.exp(-p.k * t) + bump(p), { ...o, ...data }),
    ],
    [
      'mle',
      (bump, o) =>
        mle(
          { s: 1, m: 0 },
          (p) => data.y.map((y) => bump(p) - Math.log(p.s) - ((y - p.m) / p.s) ** 2 / 2),
          o,
        ),
    ],
  ])('that shows only at the answer of %s', (_, run) => {
    const { checkpoint } = memory();
    const { par } = run(() => 0, { checkpoint });
    const isNear = (p) => Object.keys(par).every((key) => Math.abs(p[key] - par[key]) < 1e-2);
    expect(() => run((p) => Number(isNear(p)), { checkpoint })).toThrow(REFUSED);
  });
});

describe.each([
  ['normal', (u) => 0.01 * Math.sqrt(-2 * Math.log(u())) * Math.cos(2 * Math.PI * u())],
  ['one-sided', (u) => -0.01 * Math.log(u())],
])('with %s noise', (_, noise) => {
  test('the same function is replayed, and an edited one is refused', () => {
    const u = uniforms(12345);
    const run = (weight, checkpoint) =>
      timeless(
        optimr([0, 0], (x) => penalised(weight)(x) + noise(u), {
          checkpoint,
          method: 'nmkb',
          control: { maxfeval: 100 },
        }),
      );
    for (let trial = 0; trial < 20; trial++) {
      const { checkpoint } = memory();
      const first = run(1, checkpoint);
      expect(run(1, checkpoint)).toEqual(first);
      expect(() => run(1.2, checkpoint)).toThrow(REFUSED);
    }
  });
});

test('a difference in rounding is no edit', () => {
  const { checkpoint } = memory();
  const first = timeless(nvm(START, rosenbrock, { checkpoint }));
  expect(timeless(nvm(START, (x) => rosenbrock(x) * (1 + 2 ** -51), { checkpoint }))).toEqual(first);
});

test('a gradient may read what fn left behind', () => {
  const { checkpoint } = memory();
  let kept = [0, 0];
  const fn = (x) => {
    kept = slope(x);
    return rosenbrock(x);
  };
  const run = () => timeless(nvm(START, fn, { gr: (_) => kept, checkpoint, control: { maxit: 5 } }));
  expect(run()).toEqual(run());
});

test('no call is repeated outside new bounds', () => {
  const { checkpoint } = memory();
  const points = [];
  const fn = ([x]) => {
    points.push(x);
    return (x - 3) ** 2;
  };
  opm([0], fn, { checkpoint, method: ['nvm'] });
  points.length = 0;
  expect(opm([0], fn, { checkpoint, method: ['nvm'], upper: 1 }).rows[0].par).toEqual([1]);
  expect(Math.max(...points)).toBe(1);
});

test.each([
  ['optimrAsync', (fn, o) => optimrAsync([1], fn, o)],
  ['curveFitAsync', (fn, o) => curveFitAsync([1], (_, p) => fn(p), { ...o, ...data })],
  ['mleAsync', (fn, o) => mleAsync([1], async (p) => -(await fn(p)), o)],
])('a signal during the check stops %s, and refuses nothing', async (_, run) => {
  const store = memory();
  await run(async ([x]) => Math.cosh(x), { checkpoint: store.checkpoint });
  const { text } = store;
  const controller = new AbortController();
  let calls = 0;
  const fn = async () => {
    await null;
    controller.abort();
    return -++calls;
  };
  const result = await run(fn, { checkpoint: store.checkpoint, signal: controller.signal });
  await new Promise((resolve) => setTimeout(resolve));
  expect([result.status, calls, store.text]).toEqual(['stopped', 1, text]);
});
