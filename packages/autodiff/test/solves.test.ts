import { grchk, hesschk } from '@optx/checks';
import { iterate } from '@optx/core';
import { derivativesBehind, toolContext } from '@optx/core/toolkit';
import { curveFit, mle } from '@optx/fit';
import { leastSquares } from '@optx/lsq';
import { Objective, Optimizer } from '@optx/optimizer';
import { auto, opmAsync, optimr, optimrAsync } from '@optx/optimr';
import { expect, test } from 'vitest';
import { autodiff } from '../src/index.js';
import { toRows } from '../src/tape/triplets.js';
import { expectClose } from './reference.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test.each([undefined, 'nvm', 'L-BFGS-B', 'nlminb', 'snewtm', 'Rtnmin'])(
  '%s takes the derivatives',
  (method) => {
    const result = optimr([-1.2, 1], autodiff(rosenbrock, { strict: true }), { method, hessian: true });
    expect(result.status).toBe('converged');
    expect(result.counts.gr).toBeGreaterThan(0);
    expectClose(result.par, [1, 1], 1e-5);
    const [x, y] = result.par;
    expectClose(
      result.hessian,
      [
        [1200 * x * x - 400 * y + 2, -400 * x],
        [-400 * x, 200],
      ],
      1e-13,
    );
  },
);

test('every driver gives the same bits', async () => {
  const fn = autodiff(rosenbrock);
  const { par, counts } = optimr([-1.2, 1], fn);
  expect(await optimrAsync([-1.2, 1], fn, { concurrency: 3 })).toMatchObject({ par, counts });
  expect([...iterate(auto, [-1.2, 1], fn)].at(-1).counts.gr).toBeGreaterThan(0);
  expect((await opmAsync([-1.2, 1], fn, { method: ['nvm'] })).best.counts.gr).toBeGreaterThan(0);
});

test("the user's own gr wins", () => {
  let calls = 0;
  const gr = ([x]) => [2 * x + 0 * calls++];
  expect(
    optimr(
      [1],
      autodiff(([x]) => x * x),
      { gr },
    ).counts.gr,
  ).toBe(calls);
});

test('no call leaves the bounds, even on a kink at a bound', () => {
  const seen = [];
  const fn = ({ a, b }) => {
    seen.push(a, b);
    return Math.abs(a) + Math.sqrt(b + 1) * a + (b - 2) ** 2;
  };
  const result = optimr({ a: 0, b: 0 }, autodiff(fn), { lower: 0, upper: 1 });
  expect([result.par, codes(result)]).toEqual([{ a: 0, b: 1 }, []]);
  expect(seen.every((value) => value >= 0 && value <= 1)).toBe(true);
});

test('what cannot be followed falls back to differences, or throws if strict', () => {
  const fn = (p) => rosenbrock(JSON.parse(JSON.stringify(p)));
  const { par, counts, warnings } = optimr([-1.2, 1], autodiff(fn));
  expect({ par, counts }).toEqual((({ par, counts }) => ({ par, counts }))(optimr([-1.2, 1], fn)));
  expect(warnings).toEqual([{ code: 'no-autodiff', message: expect.stringContaining('JSON.stringify(p)') }]);
  expect(() => optimr([-1.2, 1], autodiff(fn, { strict: true }))).toThrow(/JSON.stringify/);
});

test('it falls back in mid-solve too', () => {
  const result = optimr(
    [-1.2, 1],
    autodiff((p) => rosenbrock(p[0] > 0 ? p.map(String).map(Number) : p)),
  );
  expect([result.status, codes(result)]).toEqual(['converged', ['no-autodiff']]);
  expectClose(result.par, [1, 1], 1e-5);
});

test('an async function is not called for a recording', async () => {
  const result = await optimrAsync(
    [1],
    autodiff(async ([x], { signal }) => (x - 2) ** 2 + +signal.aborted),
  );
  expect([result.status, codes(result)]).toEqual(['converged', ['no-autodiff']]);
});

test('a limit after many differences mentions autodiff', () => {
  const chain = (p) => sum(p.slice(1).map((v, i) => rosenbrock([p[i], v])));
  const options = { method: 'L-BFGS-B', control: { maxfeval: 1000 } };
  expect(optimr(Array(100).fill(-1), chain, options).message).toContain('autodiff');
  expect(optimr(Array(100).fill(-1), chain, { control: { maxfeval: 5 } }).message).not.toContain('autodiff');
});

test('residuals get a sparse Jacobian', () => {
  const residuals = (p) => p.map((v, i) => v ** 3 + (i ? p[i - 1] : 1) - 2);
  const result = leastSquares(Array(1500).fill(1.5), autodiff(residuals, { strict: true }));
  expect(result.status).toBe('converged');
  expect(result.counts.fn).toBeLessThan(40);
  expectClose(result.par, Array(1500).fill(1));
});

test('constraints carry their Jacobians', () => {
  // The nearest point to (2, 2, 0) on the unit sphere with z ≥ 0.6.
  const eq = autodiff((p) => [sum(p.map((v) => v * v)) - 1], { strict: true });
  const ineq = autodiff((p) => [p[2] - 0.6], { strict: true });
  const result = optimr(
    [1, 0, 1],
    autodiff(([x, y, z]) => (x - 2) ** 2 + (y - 2) ** 2 + z * z),
    { eq, ineq, control: { parscale: [1, 2, 3] } },
  );
  expectClose(result.par, [0.8 / Math.SQRT2, 0.8 / Math.SQRT2, 0.6], 1e-6);
});

test('a constraint has the sparse Hessian of its weighted sum, and products with it', () => {
  const eq = autodiff((p) => p.slice(1).map((v, i) => v * v * p[i]));
  const par = Array.from({ length: 50 }, (_, i) => i + 1);
  const weights = par.slice(1).map((_, i) => (i % 3) - 1);
  const { options } = toolContext({ name: 'test', controls: {}, options: ['eq'] }, par, sum, { eq }).problem;
  const derivatives = derivativesBehind(options.eqJacobian);
  const expected = par.map(() => par.map(() => 0));
  weights.forEach((w, i) => {
    expected[i + 1][i + 1] = 2 * w * par[i];
    expected[i][i + 1] = expected[i + 1][i] = 2 * w * par[i + 1];
  });
  const hessian = derivatives.hessian(par, weights);
  expect([derivatives.jacobian(par).values.length, hessian.values.length]).toEqual([2 * 49, 3 * 49]);
  expectClose(toRows(hessian, 50, 50), expected, 1e-15);
  expectClose(
    [...derivatives.hessianTimes(par, par, weights)],
    expected.map((row) => sum(row.map((v, j) => v * par[j]))),
    1e-15,
  );
});

const x = Array.from({ length: 300 }, (_, i) => i / 30);
const noise = (i) => 0.05 * Math.sin(i * i);

test.each([
  ['one branch', (t, { a, k }) => a * Math.exp(-k * t), x],
  [
    'a break that moves',
    (t, { a, k }) => {
      if (t < 9.3 * k) return Math.min(a, 9);
      for (;;) return a - (t - 9.3 * k) ** 2;
    },
    x,
  ],
  ['a dose of zero', (t, { a, k }) => a / (1 + (t / 3) ** k), x],
  [
    'records with a dummy',
    ({ t, group }, { a, k }) => (group === 1 ? a : k) * t + [k, k / 2][group],
    x.map((t, i) => ({ t, group: i % 2 })),
  ],
])('curveFit with %s agrees with differences', (_, model, xs) => {
  const data = {
    x: xs,
    y: xs.map((t, i) => model(t, { a: 2, k: 0.5 }) + noise(i)),
    weights: xs.map((_, i) => 1 + (i % 3)),
  };
  const [exact, plain] = [autodiff(model, { strict: true }), model].map((f) =>
    curveFit({ a: 1.8, k: 0.55 }, f, data),
  );
  expect(exact.counts.gr).toBeGreaterThan(0);
  expectClose(Object.values(exact.par), Object.values(plain.par), 1e-7);
  expectClose(
    exact.covariance.flat().map((v, i) => v / plain.covariance.flat()[i]),
    [1, 1, 1, 1],
    1e-5,
  );
});

test('a row is not taken for another that has the same value at the start', () => {
  const treated = new Set(x.slice(0, 100));
  const model = autodiff((t, [base, effect]) => base + (treated.has(t) ? effect : 0), { strict: true });
  expectClose(curveFit([0, 0], model, { x, y: x.map((t) => model(t, [1, 2])) }).par, [1, 2]);
});

test("mle's standard errors come from the exact Hessian", () => {
  const data = x.map((_, i) => 3 + 40 * noise(i));
  const terms = ({ mean, sd }) => data.map((v) => -Math.log(sd) - ((v - mean) / sd) ** 2 / 2);
  const { par, covariance } = mle({ mean: 0, sd: 1 }, autodiff(terms), { domain: { sd: 'positive' } });
  // The observed information at the estimate itself, by calculus.
  const moment = (k) => sum(data.map((v) => (v - par.mean) ** k));
  const [a, b, c] = [
    300 / par.sd ** 2,
    (2 * moment(1)) / par.sd ** 3,
    (3 * moment(2)) / par.sd ** 4 - 300 / par.sd ** 2,
  ];
  expectClose(
    [covariance[0][0] / c, covariance[1][1] / a].map((v) => v * (a * c - b * b)),
    [1, 1],
    1e-13,
  );
});

test('mle still tells a redundant parameter', () => {
  const fit = mle(
    { a: 1, b: 2 },
    autodiff(({ a, b }) => x.map((v) => -((v - a * b) ** 2) / 2)),
  );
  expect(codes(fit)).toContain('redundant-parameter');
});

test('an Optimizer takes them from a function and from an Objective', () => {
  const objective = new Objective(
    autodiff(({ p, shift }) => rosenbrock([p[0] - shift, p[1]])),
    { target: { p: 2 }, fixed: { shift: 1 } },
  );
  for (const [fn, answer] of [
    [objective, [2, 1]],
    [autodiff(rosenbrock), [1, 1]],
  ]) {
    const result = new Optimizer('nvm').minimize(fn, [0, 0]);
    expectClose(result.parameter, answer, 1e-6);
    expect(result.output.counts.gr).toBeGreaterThan(0);
  }
});

test('the checks examine them', () => {
  expect([grchk([-1.2, 1], autodiff(rosenbrock)).ok, hesschk([-1.2, 1], autodiff(rosenbrock)).ok]).toEqual([
    true,
    true,
  ]);
});
