// R's results, and the right ones where R is wrong.
import { expect, test } from 'vitest';
import { golden, objectiveOf } from '../../../tooling/problems/objectives.mjs';
import { axsearch, fnchk, gHgen, gHgenb, grchk, hesschk, kktchk, pdCheck, scalechk } from '../src/index.js';

const { tools } = golden;

/** `expected`, with each finite number matched to within tolerance·(1 + its size). */
function about(expected, tolerance = 1e-6) {
  if (Number.isFinite(expected)) {
    const isClose = (got) =>
      typeof got === 'number' && Math.abs(got - expected) <= tolerance * (1 + Math.abs(expected));
    return expect.toSatisfy(isClose, `about ${expected}`);
  }
  if (Array.isArray(expected)) return expected.map((entry) => about(entry, tolerance));
  if (expected === null || typeof expected !== 'object') return expected;
  return Object.fromEntries(Object.entries(expected).map(([key, entry]) => [key, about(entry, tolerance)]));
}

const MISBEHAVING = {
  'returns NaN': () => NaN,
  'returns Infinity': () => Infinity,
  throws: () => JSON.parse('{'),
  "returns the string 'a'": () => 'a',
  'returns [1, 2]': () => [1, 2],
};

test.each(tools.fnchk)('fnchk when fn $input.fn', ({ input, expected }) => {
  const found = fnchk(input.par, MISBEHAVING[input.fn] ?? objectiveOf(input).fn);
  expect(found).toMatchObject({ ...about(expected), ok: !expected.infeasible });
});

test.each(tools.grchk)('grchk of $input.fn with $input.gr', ({ input, expected }) => {
  const { fn, gr } = objectiveOf(input);
  const error = JSON.parse(input.gr.split(' + ')[1] ?? '[]');
  const found = grchk(input.par, fn, { gr: (x) => gr(x).map((slope, i) => slope + (error[i] ?? 0)) });
  expect(found).toMatchObject(about(expected));
});

test.each(tools.hesschk)('hesschk of $input.fn with $input.hess, case %#', ({ input, expected }) => {
  const { fn, gr, hess } = objectiveOf(input);
  const error = input.hess === 'exact' ? 0 : 1;
  const given = (x) => hess(x).map((row, i) => row.map((entry, j) => entry + (i === j ? error : 0)));
  expect(hesschk(input.par, fn, { gr: input.useGradient && gr, hess: given })).toMatchObject(about(expected));
});

test.each(tools.scalechk)('scalechk, case %#', ({ input: { par, ...box }, expected }) => {
  expect(scalechk(par, box)).toEqual(about(expected, 1e-12));
});

test.each(tools.pd_check)('pdCheck of $input.A', ({ input, expected }) => {
  for (const scale of [1, 1e-8, 1e8]) {
    expect(pdCheck(input.A.map((row) => row.map((entry) => scale * entry)))).toBe(expected);
  }
});

test.each(tools.kktchk)('kktchk of $input.fn at $input.par', ({ input, expected }) => {
  const { fn, gr, hess } = objectiveOf(input);
  const { par, lower, upper, maximize, kkt2chol } = input;
  // The gradient at the optimum of Hobbs's problem is rounding noise.
  const { gmax, ngatend, ...firm } = expected;
  const wanted = about(input.fn.startsWith('hobbs') ? firm : expected);
  expect(kktchk(par, fn, { gr, hess, lower, upper, maximize, control: { kkt2chol } })).toMatchObject(wanted);
  for (const derivatives of [{}, { gr }, { gr: 'grcentral' }]) {
    const { kkt1, kkt2 } = kktchk(par, fn, { ...derivatives, lower, upper, control: { maximize, kkt2chol } });
    expect({ kkt1, kkt2 }).toEqual({ kkt1: expected.kkt1, kkt2: expected.kkt2 ?? true });
  }
});

test.each(tools.kktchk)('kktchk by Cholesky of $input.fn at $input.par', ({ input, rKkt2WithCholesky }) => {
  const { fn, gr } = objectiveOf(input);
  const { par, lower, upper, maximize } = input;
  // Every case with bounds is convex; R fails them for their zeroed rows.
  const kkt2 = lower ? true : rKkt2WithCholesky;
  expect(kktchk(par, fn, { gr, lower, upper, maximize })).toMatchObject({ kkt2, hev: null, evratio: null });
});

test.each(tools.axsearch)('axsearch of $input.fn at $input.par', ({ input, expected }) => {
  const { par, lower, upper } = input;
  const found = axsearch(par, objectiveOf(input).fn, { lower, upper });
  expect(found).toMatchObject(about({ bestfn: expected.bestfn, par: expected.par }, 1e-12));
  for (const [column, entries] of Object.entries(expected.details)) {
    expect(found.details.map((row) => row[column])).toEqual(about(entries));
  }
});

for (const generate of [gHgen, gHgenb]) {
  test.each(tools[generate.name])(`${generate.name} of $input.fn, case %#`, ({ input, expected }) => {
    const { fn, gr, hess } = objectiveOf(input);
    const { par, useGradient, useHessian, lower, upper, bdmsk } = input;
    const derivatives = { ...(useGradient && { gr }), ...(useHessian && { hess }) };
    const found = generate(par, fn, { ...derivatives, lower, upper, bdmsk, control: { stoponerror: true } });
    expect(found).toMatchObject(about(expected));
  });
}
