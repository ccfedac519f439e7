import { bmstep } from '@optx/core';
import { expect, test } from 'vitest';
import { ctrldefault, multistart, opm, optimr } from '../src/index.js';

const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const solve = (options) => ({ ...optimr([-1.2, 1], rosenbrock, options), seconds: 0 });
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test('trace may be true, and REPORT thins it', () => {
  const lines = [];
  const { iterations } = solve({
    method: 'BFGS',
    control: { trace: true, REPORT: 10 },
    log: (line) => lines.push(line),
  });
  expect(lines).toHaveLength(Math.ceil(iterations / 10));
  expect(lines[1]).toMatch(/iteration 11:/);
  expect(() => solve({ control: { REPORT: 0 } })).toThrow(/REPORT must/);
});

test('a vector ndeps is its least value', () => {
  const stepping = (ndeps) => solve({ method: 'BFGS', control: { ndeps } });
  expect(stepping([1e-6, 1e-6])).toEqual(stepping(1e-6));
  expect(codes(stepping([1e-3, 1e-6]))).toEqual(['ndeps-merged']);
  expect(() => stepping([1e-3, 0])).toThrow(/Each of control.ndeps/);
});

test('with no method, reltol and abstol set the tolerance and the target', () => {
  expect(solve({ control: { reltol: 1e-4 } })).toEqual(solve({ control: { tolerance: 1e-4 } }));
  expect(solve({ control: { abstol: 0.5, fnscale: 2 } })).toEqual(
    solve({ control: { target: 1, fnscale: 2 } }),
  );
});

test('a control that R would pass over is a warning, and a misspelt one an error', () => {
  const { warnings } = solve({ method: 'BFGS', control: { kkt: true, lmm: 5 } });
  expect(warnings).toEqual([{ code: 'control-unused', message: 'BFGS has no use for kkt, lmm.' }]);
  expect(codes(solve({ method: 'nvm', control: { kkt: false } }))).toEqual([]);
  expect(() => solve({ control: { reltoll: 1 } })).toThrow(/Unknown control/);
});

test.each([{ grapprox: ['grcentral'] }, { grapprox: 'grcentral' }, { defgrapprox: 'grcentral' }])(
  'the defaults with %o choose the approximation',
  (change) => {
    const options = { method: 'nvm', control: { ...ctrldefault(2), ...change } };
    const named = solve({ method: 'nvm', gr: 'grcentral' });
    expect(solve(options)).toEqual(named);
    expect(opm([-1.2, 1], rosenbrock, options).best.par).toEqual(named.par);
  },
);

test.each(['nlminb', 'snewtm', 'trustNewton'])('%s reports a Hessian of NaN', (method) => {
  const hess = () => [
    [NaN, NaN],
    [NaN, NaN],
  ];
  expect(codes(solve({ method, hess, control: { maxit: 3 } }))).toContain('hessian-not-finite');
});

test('bmstep traces, and keeps a parameter with a mask of -3 in the box', () => {
  const lines = [];
  const options = { lower: 0, upper: 1, bdmsk: -3, trace: 1, log: (line) => lines.push(line) };
  expect([bmstep([0], [2], options), lines]).toEqual([0.5, ['bmstep: 0.5']]);
});

test('a design too large to hold is refused', () => {
  const box = { lower: 0, upper: 1 };
  expect(() => multistart({ like: [0, 0], count: 1e10 }, rosenbrock, box)).toThrow(/count is 10000000000/);
});
