import { describe, expect, test } from 'vitest';
import { expectClose, expectRefusal, pointsOf, spyOn } from '../../../tooling/conformance/support.js';
import { compile } from '../../../tooling/problems/formula.mjs';
import { loadProblems } from '../../../tooling/problems/index.mjs';
import { hill, optimum, rosenbrock, shifted } from '../../../tooling/problems/objectives.mjs';
import {
  axsearch,
  fnchk,
  gHgen,
  gHgenb,
  grchk,
  hesschk,
  kktchk,
  optchk,
  pdCheck,
  scalechk,
} from '../src/index.js';

const { fn, gr, hess } = rosenbrock;
const START = [-1.2, 1];
const CHECKS = [fnchk, grchk, hesschk, optchk, kktchk, axsearch, gHgen, gHgenb];

test.each(CHECKS)('%o stays in the box, traces, and refuses unknown controls', (check) => {
  const calls = spyOn(rosenbrock);
  const lines = [];
  const options = {
    gr: calls.gr,
    hess: calls.hess,
    lower: [0, 1],
    upper: [0.5, 1.001],
    log: (line) => lines.push(line),
  };
  const { message, warnings } = check([-1, 1], calls.fn, { ...options, control: { trace: 1 } });
  expect(pointsOf(calls).filter(([x, y]) => x < 0 || x > 0.5 || y < 1 || y > 1.001)).toEqual([]);
  expect(warnings[0].code).toBe('start-moved');
  expect(lines.at(-1)).toBe(message);
  expectRefusal(() => check(START, fn, { gr, control: { tracee: 1 } }), /"trace"/);
});

describe('the tests of derivatives', () => {
  const problems = loadProblems({ sets: ['mgh', 'bounded'] }).filter(
    ({ name, x0 }) => x0.length < 10 && !/x100$/.test(name),
  );
  const failing = (check) =>
    problems.filter((problem) => !check(problem, compile(problem))).map(({ name }) => name);

  test('pass the exact ones of the benchmark problems', () => {
    expect(
      failing(({ x0, lower, upper }, { fn, gr, hess }) => optchk(x0, fn, { gr, hess, lower, upper }).ok),
    ).toEqual([]);
    expect(
      failing(({ x0, lower, upper }, { fn, hess }) => hesschk(x0, fn, { hess, lower, upper }).ok),
    ).toEqual([]);
  });

  test.each(['rosenbrock', 'hobbs', 'mixture', 'negbin', 'mtcarsLogistic', 'shifted4'])(
    'pass exact ones at the optimum of %s',
    (id) => {
      const { par, fn, gr, hess } = optimum(id);
      expect(optchk(par, fn, { gr, hess })).toMatchObject({ ok: true, grOK: true, hessOK: true });
      expect(hesschk(par, fn, { hess }).ok).toBe(true);
    },
  );

  test.each([
    [1e7, 1],
    [0, 1e-12],
    [0, 1e12],
  ])('catch a wrong sign in %d + %d·q', (constant, factor) => {
    const scaled = (x) => constant + factor * shifted.fn(x);
    const times = (sign) => ({ gr: (x) => shifted.gr(x).map((slope) => sign * factor * slope) });
    expect(grchk([0, 0], scaled, times(1)).ok).toBe(true);
    expect(grchk([0, 0], scaled, times(-1)).ok).toBe(false);
  });

  test('name a wrong element that is small beside the others', () => {
    const found = grchk({ a: 1, b: [1, 1] }, ({ a, b }) => 1e4 * a + b[0] + b[1] ** 2, {
      gr: () => ({ a: 1e4, b: [1, 2.01] }),
    });
    expect(found).toMatchObject({
      ok: false,
      message: expect.stringContaining('b[1]'),
      ga: { a: 1e4, b: [1, 2.01] },
    });
  });

  test('fail NaN, and follow testtol', () => {
    expect(grchk(START, fn, { gr: () => [NaN, -88] }).ok).toBe(false);
    expect(grchk(START, () => NaN, { gr }).message).toMatch(/not finite/);
    expect(grchk(START, fn, { gr: () => [-215, -88], testtol: 0.01 }).ok).toBe(true);
    expectRefusal(() => grchk(START, fn), /gr/);
  });

  test('take an objective that fills the gradient', () => {
    const both = (x, out) => fn(x) + 0 * Object.assign(out, gr(x)).length;
    expect(optchk(START, both, { gr: true, hess })).toMatchObject({ grOK: true, hessOK: true });
  });

  test('fail a Hessian that is missing or fills one triangle', () => {
    expect(hesschk(START, fn)).toMatchObject({ ok: false, nullhess: true });
    const found = hesschk(START, fn, {
      hess: () => [
        [1330, 0],
        [480, 200],
      ],
    });
    expect(found).toMatchObject({
      ok: false,
      asym: 960 / 2010,
      message: expect.stringMatching(/not symmetric.*par\[0\] and par\[1\]/),
    });
  });
});

describe('optchk', () => {
  test('runs with no options, and gives null for what it did not test', () => {
    expect(optchk([1, 10], fn)).toMatchObject({
      ok: true,
      grOK: null,
      hessOK: null,
      scalebad: false,
      scaleratios: [1, null],
    });
  });

  test('warns of bad scaling, unless parscale mends it', () => {
    expect(optchk([1e-3, 100], fn)).toMatchObject({ scalebad: true, warnings: [{ code: 'bad-scaling' }] });
    expect(optchk([1e-3, 100], fn, { control: { parscale: [1e-3, 100] } }).scalebad).toBe(false);
  });

  test('throws for crossed bounds and for a value that is not finite', () => {
    expectRefusal(() => optchk(START, fn, { lower: 1, upper: 0 }), /lower/);
    expectRefusal(() => optchk(START, () => NaN), /NaN/);
  });
});

test('kktchk lets a bound hold a parameter by the direction of the search', () => {
  const box = { lower: 0, upper: [0.5, 5] };
  expect(kktchk([0.5, 2], hill.fn, { ...box, control: { fnscale: -2 } }).ok).toBe(true);
  expect(kktchk([0, 2], hill.fn, { ...box, maximize: true })).toMatchObject({
    kkt1: false,
    message: expect.stringContaining('par[0]'),
  });
});

test('kktchk finds the curvature at a solution that is 0 but for rounding', () => {
  const coupled = ([x, y]) => 1 + (x + y - 1) ** 2 + x * x;
  for (const gr of [undefined, ([x, y]) => [2 * (x + y - 1) + 2 * x, 2 * (x + y - 1)]]) {
    for (const x of [1e-6, 1e-9, 1e-17])
      expectClose(kktchk([x, 1], coupled, { gr }).nhatend, [4, 2, 2, 2], 1e-6);
  }
});

test('axsearch passes over fixed parameters, and looks upwards when maximising', () => {
  const found = axsearch([0, 2], shifted.fn, { bdmsk: [0, 1] });
  expect(found).toMatchObject({ ok: true, details: [{ tilt: 0, roc: 0 }, { name: 'par[1]' }] });
  expect(axsearch([1, 2], hill.fn, { control: { maximize: true } }).ok).toBe(true);
  expect(axsearch([1, 2], hill.fn).ok).toBe(false);
});

describe('gHgen', () => {
  test("works in the user's units and sign whatever the scaling", () => {
    const { gn, Hn } = gHgen(START, fn, { control: { maximize: true, fnscale: 7, parscale: [3, 0.1] } });
    expectClose([gn, ...Hn], [gr(START), ...hess(START)], 1e-8);
  });

  test('stays in a domain that steps of a tenth would leave', () => {
    const { Hn } = gHgen([0.49, 0.49], ([p, q]) => -Math.log(1 - p - q));
    expectClose(Hn, [2500, 2500, 2500, 2500], 1e-5);
  });

  test('warns of a gradient that belongs to no function, or throws if told to', () => {
    const curl = { gr: ([x, y]) => [y, -x] };
    expect(gHgen(START, fn, curl).warnings).toMatchObject([{ code: 'asymmetric-hessian' }]);
    expectRefusal(() => gHgen(START, fn, { ...curl, control: { stoponerror: true } }), /asymmetry/);
  });

  test('reports derivatives that are not finite', () => {
    expect(gHgen(START, () => NaN)).toMatchObject({ ok: false, gradOK: false, hessOK: false });
  });
});

test('scalechk and pdCheck refuse bad input', () => {
  expectRefusal(() => scalechk([1, Infinity]), /par\[1\]/);
  expectRefusal(() => pdCheck([[1, 0], [0]]), /rows\[1\]/);
  expect(
    pdCheck([
      [1, NaN],
      [NaN, 1],
    ]),
  ).toBe(false);
});
