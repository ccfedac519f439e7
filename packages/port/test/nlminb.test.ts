// nlminb as R's users know it: its names, controls, codes and messages.
import { iterate, OptxError, solveAsync } from '@optx/core';
import { describe, expect, test } from 'vitest';
import { bowl, expectClose, expectSolved, spy, timeless } from '../../../tooling/conformance/support.js';
import { hobbsScaled, optimum, rosenbrock } from '../../../tooling/problems/objectives.mjs';
import { nlminb } from '../src/index.js';

const { fn, gr, hess } = rosenbrock;
const START = [-1.2, 1];
const distance = (a, b) => Math.hypot(...a.map((element, i) => element - b[i]));

describe("R's names", () => {
  test('gradient and hessian mean gr and hess, under every driver', async () => {
    const expected = timeless(nlminb(START, fn, { gr, hess }));
    const options = { gradient: gr, hessian: hess };
    expect(expected.counts.hess).toBeGreaterThan(0);
    expect(timeless(nlminb(START, fn, options))).toEqual(expected);
    expect(timeless(await solveAsync(nlminb, START, fn, options))).toEqual(expected);
    const run = iterate(nlminb, START, fn, options);
    Array.from(run);
    expect(timeless(run.result)).toEqual(expected);
  });

  test('both names at once are refused', () => {
    expect(() => nlminb(START, fn, { gr, gradient: gr })).toThrow(/only one/);
  });

  test('evaluations sets differences apart', () => {
    const [objective, gradient] = [spy(fn), spy(gr)];
    const exact = nlminb(START, objective, { gradient });
    expect(exact.evaluations).toEqual({
      function: objective.points.length,
      gradient: gradient.points.length,
    });
    const { evaluations, counts, objective: value, par } = nlminb(START, fn);
    expect(evaluations).toEqual({ function: counts.fn - counts.differences, gradient: counts.differences });
    expect(value).toBe(fn(par));
  });

  test('only the lower triangle of the Hessian is read', async () => {
    const lower = (x) => [[hess(x)[0][0], Number.NaN], hess(x)[1]];
    const expected = timeless(nlminb(START, fn, { gr, hess }));
    expect(timeless(nlminb(START, fn, { gr, hess: lower }))).toEqual(expected);
    expect(timeless(await solveAsync(nlminb, START, fn, { gr, hess: async (x) => lower(x) }))).toEqual(
      expected,
    );
  });

  test('a NaN value is stepped back from, with a warning', () => {
    const result = nlminb([5], ([x]) => 10 * x - Math.log(x), { scale: 0.01 });
    expectSolved(result, [0.1]);
    expect(result.warnings).toEqual([{ code: 'nan-value', message: 'NA/NaN function evaluation' }]);
  });

  test.each([
    [{ scale: 10 }, 0.1],
    [{ scale: 10, control: { parscale: [3, 0.2] } }, 0.1],
    [{ scale: 10, control: { 'scale.init': 4 } }, 0.25],
    [{ scale: 1, control: { 'step.min': 0.01 } }, 0.01],
  ])('with %j the first step has the length %d', (options, length) => {
    const objective = spy(fn);
    nlminb(START, objective, { gr, ...options });
    expect(distance(objective.points[1], START)).toBeCloseTo(length, 12);
  });
});

describe('codes', () => {
  test.each([[{}], [{ gr }], [{ gr, hess }]])('Rosenbrock ends in X-convergence, as in R', (options) => {
    expect(nlminb(START, fn, options)).toMatchObject({
      convergence: 0,
      portCode: 3,
      message: 'X-convergence (3)',
    });
  });

  test('flb ends with only its 24th parameter off the bounds', () => {
    const known = optimum('flbBounded');
    const result = nlminb(known.start, known.fn, { lower: 2, upper: 4 });
    expect(result.bdmsk).toEqual([...Array(23).fill(-3), 1, -1]);
    expect(result.message).toMatch(/relative convergence \([45]\)/);
  });

  test.each([
    [6, 'converged', 'absolute function convergence', fn, { gr, control: { 'abs.tol': 1e-3 } }],
    [7, 'unbounded', 'singular convergence', ([x, y]) => -x - y, { gr: () => [-1, -1] }],
    [8, 'stalled', 'false convergence', fn, { gr: (x) => gr(x).map((slope) => -slope) }],
    [9, 'limit', 'function evaluation limit reached without convergence', fn, { control: { 'eval.max': 5 } }],
    [10, 'limit', 'iteration limit reached without convergence', fn, { control: { 'iter.max': 3 } }],
    [11, 'stopped', 'stopped from outside', fn, { onIteration: () => false }],
    [63, 'bad-start', 'fn cannot be computed at initial par', () => Number.NaN, {}],
    [63, 'bad-start', 'fn cannot be computed at initial par', () => Infinity, {}],
    [65, 'bad-start', 'gr cannot be computed at initial par', fn, { gr: () => [Number.NaN, 0] }],
  ])('%i goes with the status %s', (portCode, status, text, objective, options) => {
    const result = nlminb(START, objective, options);
    expect(result).toMatchObject({ portCode, status });
    expect(result.message).toContain(`${text} (${portCode})`);
  });

  test('a kink is solved, or reported as false convergence', () => {
    const result = nlminb([1, 2], ([x, y]) => Math.abs(x - 0.3) + Math.abs(y - 0.3));
    expectClose(result.par, [0.3, 0.3]);
    expect(result.converged || result.portCode === 8).toBe(true);
  });

  test('a singular Hessian at a line of minima is singular convergence until the check has seen it', () => {
    const valley = ([x]) => 1 + x * x;
    const options = {
      gr: ([x]) => [2 * x, 0],
      hess: () => [
        [2, 0],
        [0, 0],
      ],
    };
    expect(nlminb([1, 1], valley, { ...options, control: { check: 'none' } }).portCode).toBe(7);
    expect(nlminb([1, 1], valley, options)).toMatchObject({
      converged: true,
      warnings: [{ code: 'redundant-parameter' }],
    });
  });
});

describe('controls', () => {
  test('the limits bind exactly, and eval.max leaves differences out', () => {
    expect(nlminb(START, fn, { control: { maxiter: 3 } }).iterations).toBe(3);
    const { evaluations } = nlminb(START, fn, { control: { evalMax: 5 } });
    expect(evaluations.function).toBe(5);
    expect(evaluations.gradient).toBeGreaterThan(0);
  });

  test.each([[{ 'rel.tol': 1e-3 }], [{ 'x.tol': 1e-2, check: 'none' }], [{ 'abs.tol': 3 }]])(
    '%j ends the run sooner, as converged',
    (control) => {
      const solve = (given) => nlminb([1, 1, 1], hobbsScaled.fn, { gr: hobbsScaled.gr, control: given });
      expect(solve(control).converged).toBe(true);
      expect(solve(control).iterations).toBeLessThan(solve({ check: control.check }).iterations);
    },
  );

  test('a larger diff.g lengthens the difference steps', () => {
    const shortestMove = (diffG) => {
      const objective = spy(bowl.fn);
      nlminb(bowl.start, objective, { control: { diffG, maxit: 2 } });
      // The start, its two differences and the first step come before Stewart's first difference.
      return distance(objective.points[4], objective.points[3]);
    };
    // The step goes as the square root of the error.
    expect(shortestMove(1e-10) / shortestMove(1e-14)).toBeCloseTo(100, 0);
  });

  test.each([
    ['abs.tol', -1, 31],
    ['rel.tol', 1e-16, 32],
    ['x.tol', 2, 33],
    ['xf.tol', -1, 34],
    ['step.min', 0, 35],
    ['step.max', 0, 36],
    ['sing.tol', 2, 37],
    ['scale.init', 0, 38],
    ['diff.g', 2, 42],
  ])('%s = %d comes back unsolved, with no made-up value', async (name, value, portCode) => {
    const objective = spy(fn);
    const options = { hessian: true, control: { [name]: value } };
    const message = `'control' component '${name}' = ${value}, is out of range`;
    const expected = {
      status: 'bad-start',
      par: START,
      objective: Number.NaN,
      iterations: 0,
      portCode,
      message,
    };
    expect(nlminb(START, objective, options)).toMatchObject(expected);
    expect(await solveAsync(nlminb, START, objective, options)).toMatchObject(expected);
    expect(iterate(nlminb, START, objective, options).stop()).toMatchObject(expected);
    expect(objective.points).toEqual([]);
  });

  test('sing.tol follows rel.tol', () => {
    const control = { 'rel.tol': 1e-14, check: 'none' };
    const result = nlminb([1, 1, 1], hobbsScaled.fn, { gr: hobbsScaled.gr, control });
    expectSolved(result, optimum('hobbsScaled').par);
  });

  test('step.max does not limit steps, but is the radius within which sing.tol must be beaten', () => {
    const objective = spy(([x]) => (x - 100) ** 2);
    expectSolved(nlminb([1], objective, { scale: 1, control: { 'step.max': 0.01 } }), [100]);
    expect(objective.points.some((point, k) => k > 0 && distance(point, objective.points[k - 1]) > 10)).toBe(
      true,
    );

    const codeWith = (stepMax) =>
      nlminb(START, fn, { gr, hess, control: { stepMax, singTol: 0.5, check: 'none' } }).portCode;
    expect(codeWith(1e-6)).toBe(7);
  });
});

describe("R's ways to call it", () => {
  test('trace is the interval between lines', () => {
    const lines = [];
    const { iterations } = nlminb(START, fn, { control: { trace: 5 }, log: (line) => lines.push(line) });
    expect(lines.map((line) => Number(line.match(/iteration (\d+)/)[1]))).toEqual(
      Array.from({ length: Math.floor(iterations / 5) }, (_, i) => 5 * (i + 1)),
    );
  });

  test('short bounds and scales are repeated', () => {
    const squares = (x) => x.reduce((sum, v) => sum + v * v, 0);
    expect(nlminb([5, 5, 5, 5], squares, { lower: [1, 2], upper: [9], scale: [1, 2] }).par).toEqual([
      1, 2, 1, 2,
    ]);
  });

  test('a number as the start gives numbers to the callbacks, and one as par', () => {
    const parabola = (x) => (x + 3) ** 2;
    const seen = new Set();
    const onIteration = ({ par }) => void seen.add(typeof par);
    for (const options of [undefined, { gradient: (x) => 2 * (x + 3), hessian: () => 2, onIteration }])
      expect(nlminb(2, parabola, options)).toMatchObject({ converged: true, par: expect.closeTo(-3, 5) });
    expect([...seen]).toEqual(['number']);
    expect(nlminb(2, parabola, { lower: 0 }).par).toBe(0);
  });

  test('a gradient that turns NaN on the way is named', () => {
    const spoilt = (x) => (x[0] > -1 ? [Number.NaN, 0] : gr(x));
    const both = (x, out) => Object.assign(out, spoilt(x)) && fn(x);
    for (const result of [nlminb(START, fn, { gr: spoilt }), nlminb(START, both, { gr: true })]) {
      expect(result.warnings).toContainEqual({ code: 'nan-gradient', message: 'NA/NaN gradient evaluation' });
      expect(result.message).toMatch(/NA\/NaN gradient evaluation/);
    }
  });
});

describe('what R accepts in silence', () => {
  test.each([
    ['NaN in the start', [Number.NaN, 1], fn, {}],
    ['an objective that returns a vector', START, (x) => x, {}],
    ['two bounds for three parameters', [1, 1, 1], fn, { lower: [0, 0] }],
    ['crossed bounds', START, fn, { lower: 1, upper: 0 }],
    ['a negative iter.max', START, fn, { control: { 'iter.max': -1 } }],
    ['a negative eval.max', START, fn, { control: { 'eval.max': -1 } }],
    ['a scale of 0', START, fn, { scale: [1, 0] }],
  ])('%s throws', (_, start, objective, options) => {
    expect(() => nlminb(start, objective, options)).toThrow(OptxError);
  });

  test('a Hessian without a gradient is used, not ignored', () => {
    const result = nlminb(START, fn, { hessian: hess });
    expectSolved(result, [1, 1]);
    expect(result.counts.hess).toBeGreaterThanOrEqual(result.iterations);
  });
});
