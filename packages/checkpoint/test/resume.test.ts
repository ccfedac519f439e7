import { iterate } from '@optx/core';
import { expect, test } from 'vitest';
import { autodiff } from '../../autodiff/src/index.js';
import { minimizeScalar } from '../../brent/src/index.js';
import { curveFit, curveFitAsync, mle, predict } from '../../fit/src/index.js';
import { leastSquares } from '../../lsq/src/index.js';
import { fitModel, formula } from '../../models/src/index.js';
import {
  multistartAsync,
  opm,
  optimr,
  optimrAsync,
  optimx,
  polyopt,
  solvers,
} from '../../optimr/src/index.js';
import { findRoot, findRootScalar } from '../../roots/src/index.js';
import { nvm } from '../../vm/src/index.js';
import { CRASH, memory, meter, rosenbrock, START, slope, timeless } from './support.js';

const hess = ([x, y]) => [
  [1200 * x * x - 400 * y + 2, -400 * x],
  [-400 * x, 200],
];
const residuals = ([x, y]) => Float64Array.of(10 * (y - x * x), 1 - x);
const jacobian = ([x]) => ({ rows: [0, 0, 1], columns: [0, 1, 0], values: [-20 * x, 10, -1] });
const disc = ([x, y]) => [1 - x * x - y * y];
const data = { x: [0, 1, 2, 3, 4], y: [5.1, 2.9, 1.9, 1.1, 0.7] };
const decay = (t, { a, k }) => a * Math.exp(-k * t);
const stoponerror = true;

/** The calls of `user` end in an order that depends on the point. */
const late = (user) => async (x) => {
  for (let turns = Math.abs(x[0] * 1e9) % 7; turns > 0; turns--) await null;
  return user(x);
};

// Each makes a call, with every function of the user's wrapped by `w`.
const CALLS = {
  ...Object.fromEntries(
    Object.keys(solvers).map((method) => [
      method,
      (w, o) =>
        optimr(START, w(rosenbrock), {
          ...o,
          method,
          gr: w(slope),
          hess: w(hess),
          control: { maxfeval: 150 },
        }),
    ]),
  ),
  'fn that fills its gradient, in a record': (w, o) => {
    const fn = ({ v }, out) => {
      out.v.set(slope(v));
      return rosenbrock(v);
    };
    return nvm({ v: Float64Array.from(START) }, w(fn), { ...o, gr: true, borrow: true });
  },
  'gr that fills': (w, o) =>
    nvm(START, w(rosenbrock), { ...o, gr: w((x, out) => void out.splice(0, 2, ...slope(x))) }),
  'NaN and Infinity': (w, o) =>
    optimr(
      [5],
      w(([x]) => (x > 5 ? Infinity : x - 0.01 * Math.log(x))),
      o,
    ),
  constraints: (w, o) =>
    optimr(START, w(rosenbrock), {
      ...o,
      ineq: w(disc),
      eq: w(([x, y]) => [x - y - 0.1]),
      eqJacobian: w(() => [[1, -1]]),
    }),
  project: (w, o) =>
    optimr(START, w(rosenbrock), { ...o, method: 'spg', project: w((x) => x.map((v) => Math.min(v, 0.5))) }),
  leastSquares: (w, o) => leastSquares(START, w(residuals), { ...o, jacobian: w(jacobian) }),
  'constrained leastSquares': (w, o) => leastSquares(START, w(residuals), { ...o, ineq: w(disc) }),
  findRoot: (w, o) => findRoot(START, w(residuals), o),
  findRootScalar: (w, o) =>
    findRootScalar(
      w((x) => Math.cos(x) - x),
      { ...o, lower: 0, upper: 2 },
    ),
  minimizeScalar: (w, o) => minimizeScalar(w(Math.cos), { ...o, lower: 0, upper: 5 }),
  curveFit: (w, o) => curveFit({ a: 1, k: 1 }, w(decay), { ...o, ...data }),
  'vectorized curveFitAsync': (w, o) =>
    curveFitAsync(
      { a: 1, k: 1 },
      w(async (ts, p) => ts.map((t) => decay(t, p))),
      { ...o, ...data, vectorized: true },
    ),
  mle: (w, o) =>
    mle(
      { rate: 1 },
      w(({ rate }) => data.y.map((y) => Math.log(rate) - rate * y)),
      o,
    ),
  opm: (w, o) => opm(START, w(rosenbrock), { ...o, method: ['nvm', 'ncg'], control: { stoponerror } }),
  optimx: (w, o) => optimx(START, w(rosenbrock), { ...o, gr: w(slope), control: { stoponerror } }),
  polyopt: (w, o) =>
    polyopt(START, w(rosenbrock), { ...o, method: ['nmkb', 'nvm'], control: { stoponerror } }),
  multistartAsync: (w, o) =>
    multistartAsync({ like: START, count: 4 }, late(w(rosenbrock)), {
      ...o,
      lower: -2,
      upper: 2,
      concurrency: 3,
      control: { stoponerror },
    }),
  'overlapping calls': (w, o) =>
    optimrAsync(START, late(w(rosenbrock)), {
      ...o,
      method: 'cmaes',
      concurrency: 4,
      control: { maxfeval: 300 },
    }),
  iterate(w, o) {
    const iteration = iterate(nvm, START, w(rosenbrock), o);
    for (const _ of iteration);
    return iteration.result;
  },
};

test.each(Object.keys(CALLS))(
  '%s goes on after a crash, to the same bits, and under an id repeats no call',
  async (name) => {
    const whole = meter();
    const uncut = await CALLS[name](whole, {});
    const { checkpoint } = memory('', { id: name });
    const [first, second, third] = [meter(Math.ceil(whole.calls / 3)), meter(), meter()];
    await expect(async () => CALLS[name](first, { checkpoint })).rejects.toBe(CRASH);
    expect(timeless(await CALLS[name](second, { checkpoint }))).toEqual(timeless(uncut));
    expect(first.calls + second.calls).toBe(whole.calls);
    expect(timeless(await CALLS[name](third, { checkpoint }))).toEqual(timeless(uncut));
    expect(third.calls).toBe(0);
  },
);

test.each(Object.keys(CALLS))(
  '%s goes on to the same bits, and calls each function again at a few points',
  async (name) => {
    const whole = meter();
    const uncut = timeless(await CALLS[name](whole, {}));
    const { checkpoint } = memory();
    await expect(async () => CALLS[name](meter(Math.ceil(whole.calls / 3)), { checkpoint })).rejects.toBe(
      CRASH,
    );
    expect(timeless(await CALLS[name](meter(), { checkpoint }))).toEqual(uncut);
    const meters = [];
    const each = (user) => meters[meters.push(meter()) - 1](user);
    expect(timeless(await CALLS[name](each, { checkpoint }))).toEqual(uncut);
    const rows = name === 'curveFit' ? data.x.length : 1;
    for (const { calls } of meters) expect(calls).toBeLessThanOrEqual(3 * rows);
  },
);

/** Numbers, or lists and records of them, a little larger. The places in a sparse matrix stay. */
function grown(value) {
  if (typeof value === 'number') return value * 1.001 + 1e-3;
  if (value?.then) return value.then(grown);
  return value?.rows ? { ...value, values: grown(value.values) } : value?.map(grown);
}

test.each(Object.keys(CALLS))(
  '%s is refused after an edit to any function that no source text shows',
  async (name) => {
    const store = memory();
    const meters = [];
    await CALLS[name]((user) => meters[meters.push(meter()) - 1](user), { checkpoint: store.checkpoint });
    const { text } = store;
    for (const [edited, { calls }] of meters.entries()) {
      if (!calls) continue;
      let count = 0;
      const edit = (user) =>
        Object.defineProperty((...args) => grown(user(...args)) ?? void args[1].fill(7), 'length', {
          value: user.length,
        });
      const w = (user) => meter()(count++ === edited ? edit(user) : user);
      await expect(async () => CALLS[name](w, { checkpoint: store.checkpoint })).rejects.toMatchObject({
        code: 'checkpoint-refused',
      });
      expect(store.text).toBe(text);
    }
  },
);

test('each draw of a noisy function at one point is replayed in its turn', () => {
  const noisy = () => {
    let draws = 0;
    return ([x, y]) => x * x + y * y + 0.01 * Math.sin((++draws) ** 2);
  };
  const options = { control: { maxfeval: 100 } };
  const { checkpoint } = memory();
  const uncut = timeless(optimr([1, 2], noisy(), options));
  for (let run = 0; run < 2; run++)
    expect(timeless(optimr([1, 2], noisy(), { ...options, checkpoint }))).toEqual(uncut);
});

test('a function from autodiff keeps its derivatives, and another is refused', () => {
  const { checkpoint } = memory();
  const uncut = timeless(optimr(START, autodiff(rosenbrock)));
  for (let run = 0; run < 2; run++)
    expect(timeless(optimr(START, autodiff(rosenbrock), { checkpoint }))).toEqual(uncut);
  expect(() =>
    optimr(
      START,
      autodiff(([x, y]) => x * x + y * y),
      { checkpoint },
    ),
  ).toThrow(/another problem/);
});

test('fitModel knows its journal by the formula', () => {
  const { checkpoint } = memory();
  const fit = (text, options) =>
    timeless(fitModel(formula(text), { ...data, start: { a: 1, k: 1 }, ...options }));
  for (let run = 0; run < 2; run++)
    expect(fit('a * exp(-k * x)', { checkpoint })).toEqual(fit('a * exp(-k * x)'));
  expect(() => fit('a / (1 + k * x)', { checkpoint })).toThrow(/another problem/);
});

test('a fit that has been made adds nothing to its journal', () => {
  const store = memory();
  const fit = curveFit({ a: 1, k: 1 }, decay, { ...data, checkpoint: store.checkpoint });
  const { text } = store;
  predict(fit, [7]);
  expect(store.text).toBe(text);
});

test('what a call gives after it was told to stop is not recorded', async () => {
  const store = memory();
  const controller = new AbortController();
  const fn = async (x, { signal }) => {
    if (x[0] !== START[0]) controller.abort();
    await null;
    return signal.aborted ? -1 : rosenbrock(x);
  };
  await optimrAsync(START, fn, { checkpoint: store.checkpoint, signal: controller.signal });
  await new Promise((resolve) => setTimeout(resolve));
  expect(store.text).toContain('"returned":24.');
  expect(store.text).not.toContain('"returned":-1');
});
