import { readFileSync } from 'node:fs';
import { randomStream } from '@optx/core/toolkit';
import { describe, expect, test } from 'vitest';
import { constrainedProblems, judgePoint, pose } from '../../../tooling/problems/hock-schittkowski.mjs';
import { likelihoods, objectiveOfModel } from '../../../tooling/problems/likelihoods.mjs';
import { hobbs, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { optimr } from '../src/index.js';

const FROM_R = JSON.parse(
  readFileSync(new URL('../../../tooling/problems/likelihoods.json', import.meta.url), 'utf8'),
);
const total = (list, term) => list.reduce((sum, item, i) => sum + term(item, i), 0);

test.each(likelihoods)("reaches R's optimum from a naive start: $name", (model) => {
  const result = optimr(model.start, objectiveOfModel(model));
  expect(result).toMatchObject({ status: 'converged', warnings: [] });
  expect(result.value).toBeCloseTo(FROM_R[model.name].optimum, 6);
});

describe('stages', () => {
  test('say what ran and why, and share one budget', () => {
    const { stages, counts, iterations } = optimr([1, 1, 1], hobbs.fn);
    expect(stages[0]).toMatchObject({ method: 'nvm', why: expect.stringMatching(/cheapest/) });
    expect(stages.find(({ verdict }) => verdict === 'minimum').value).toBeCloseTo(2.587277, 5);
    expect(total(stages, (stage) => stage.iterations)).toBe(iterations);
    expect(total(stages, (stage) => stage.calls)).toBeLessThanOrEqual(counts.fn);
    expect(optimr([1, 1, 1], hobbs.fn, { control: { maxfeval: 30 } }).stages).toMatchObject([
      { calls: 28, verdict: null },
    ]);
  });

  test('begin with the method that suits the problem', () => {
    const first = (n, options) =>
      optimr(Array(n).fill(0), (x) => total(x, (v) => (v - 1) ** 2), options).stages[0].method;
    const gr = (x) => x.map((v) => 2 * (v - 1));
    const hess = (x) => x.map((_, i) => x.map((__, j) => (i === j ? 2 : 0)));
    const firsts = [
      first(1),
      first(2, { gr, hess }),
      first(150, { gr, hess }),
      first(2000, { gr }),
      first(2, { eq: ([x]) => [x] }),
    ];
    expect(firsts).toEqual(['nvm', 'trustNewton', 'sparseNewton', 'L-BFGS-B', 'slsqp']);
  });

  test('keep a verified answer when a limit ends the search for a better one', () => {
    const redundant = ([a, b]) => 1 + (a + b - 3) ** 2;
    const { calls } = optimr([1, 1], redundant).stages[0];
    expect(optimr([1, 1], redundant, { control: { maxfeval: calls + 10 } })).toMatchObject({
      status: 'converged',
      warnings: [{ code: 'redundant-parameter' }],
    });
  });
});

describe('hard shapes', () => {
  test.each([
    [
      'a saddle that only a third derivative sees',
      [0, 0, 0],
      ([x, y, z]) => x * y * z + x ** 4 + y ** 4 + z ** 4,
      -1 / 256,
    ],
    ['a curved kink', [-1.2, 1], ([x, y]) => 100 * Math.abs(y - x * x) + Math.abs(1 - x), 0],
    ['a maximum of several terms', [1, 2, 3, 4], (x) => Math.max(...x.map((v, i) => Math.abs(v + i))), 0],
    ['the edge of the domain', [0, 0], ([x, y]) => (x + y > 1 ? NaN : (x - 2) ** 2 + (y - 1) ** 2), 2],
    ['a start too small by 23 powers of ten', [1, 1], ([x, y]) => (x / 6e23 - 1) ** 2 + (y - 2) ** 2, 0],
    ['a start that is all but 0', [1e-300, 0], rosenbrock.fn, 0],
    ['a tiny start with a tiny value', [1e-20], ([x]) => x * x - x, -0.25],
    ['a peak that the start cannot see', [0, 1], ([x, y]) => -Math.exp(-((x - 50) ** 2) - (y - 1) ** 2), -1],
    ['a quartic minimum', [1, 1], ([x, y]) => (x - 2) ** 4 + (y + 1) ** 4, 0],
    ['single precision', [-1.2, 1], (x) => Math.fround(1 + rosenbrock.fn(x)), 1],
  ])('%s', (_, start, fn, minimum) => {
    expect(optimr(start, fn)).toMatchObject({ status: 'converged', value: expect.closeTo(minimum, 8) });
  });

  test.each([1, 2, 3])(
    'a regression on absolute deviations ends at an exact fit of as many points as parameters (%d)',
    (seed) => {
      const random = randomStream(seed);
      const rows = Array.from({ length: 40 }, () => [
        1,
        10 * random(),
        100 * random(),
        random(),
        10 * random(),
      ]);
      const y = rows.map((row) => total(row, (x, j) => (j - 2) * x) + Math.tan(3 * (random() - 0.5)));
      const misses = (b) => rows.map((row, i) => Math.abs(y[i] - total(row, (x, j) => x * b[j])));
      const [one, other] = [0, 5].map((start) =>
        optimr(Array(5).fill(start), (b) => total(misses(b), Number)),
      );
      expect([one.status, other.status]).toEqual(['converged', 'converged']);
      expect(one.value).toBeCloseTo(other.value, 7);
      expect(misses(one.par).filter((miss) => miss < 1e-5)).toHaveLength(5);
    },
  );

  test('random noise is measured, and the answer is as good as it allows', () => {
    const random = randomStream(1);
    const result = optimr([0, 0], ([x, y]) => (x - 3) ** 2 + (y - 4) ** 2 + 1e-4 * random());
    expect(result.status).toBe('converged');
    expect(Math.hypot(result.par[0] - 3, result.par[1] - 4)).toBeLessThan(0.03);
  });
});

describe('problems with no answer are named soon', () => {
  const separated = ([a, b]) =>
    total([-2, -1, 1, 2], (t) => Math.log1p(Math.exp(-Math.sign(t) * (a + b * t))));
  test.each([
    ['a logarithm', [1], ([x]) => -Math.log(x), 'unbounded', 100],
    ['an exponential', [1, 1], ([x, y]) => y * y - Math.exp(x), 'unbounded', 100],
    ['an indefinite quadratic', [1, 1], ([x, y]) => x * x - y * y + 3 * x * y, 'unbounded', 100],
    ['a pole', [1], ([x]) => Math.log(x), 'unbounded', 600],
    ['separated classes', [0, 0], separated, 'plateau', 1500],
  ])('%s', (_, start, fn, reason, most) => {
    const result = optimr(start, fn);
    expect(result.reason).toBe(reason);
    expect(result.counts.fn).toBeLessThan(most);
  });

  test('one wrong component among a thousand', () => {
    const gr = (x) => x.map((v, i) => (i === 501 ? -2 : 2) * (v - 1));
    const result = optimr(Array(1000).fill(0), (x) => total(x, (v) => (v - 1) ** 2), { gr });
    expect(result).toMatchObject({ reason: 'wrong-gradient', message: expect.stringContaining('par[501]') });
    expect(result.counts.fn + result.counts.gr).toBeLessThan(400);
  });
});

describe('constraints', () => {
  test.each(
    constrainedProblems.filter(({ name }) => ['hs33', 'hs71', 'hs106', 'hs78-redundant'].includes(name)),
  )('$name', (problem) => {
    const { fn, plain } = pose(problem);
    const result = optimr(problem.x0, fn, plain);
    expect([result.status, judgePoint(problem, result.par).solved]).toEqual(['converged', true]);
    expect(result.multipliers.ineq).toHaveLength(problem.ineq.length);
  });

  test('that conflict are reported as infeasible, with the least violation', () => {
    expect(optimr([5], ([x]) => x * x, { ineq: ([x]) => [x - 2, -x] })).toMatchObject({
      status: 'infeasible',
      violation: expect.closeTo(1, 1),
    });
  });
});

test.each(['auto', 'nvm', 'slsqp', 'bobyqa'])(
  "%s never claims success in the valley of Hobbs's weeds that runs to infinity",
  (method) => {
    const random = randomStream(1);
    for (let trial = 0; trial < 20; trial++) {
      const start = [1, 1, 1].map((x) => x + (trial % 2 ? 1e-6 : 0.5) * (random() - 0.5));
      const { converged, value } = optimr(start, hobbs.fn, { method, gr: trial % 4 < 2 && hobbs.gr });
      expect(converged).toBe(Math.abs(value - 2.587277) < 1e-6);
    }
  },
);
