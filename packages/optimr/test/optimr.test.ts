import { defineSolver, fraction } from '@optx/core/kit';
import { nvm } from '@optx/vm';
import { describe, expect, test } from 'vitest';
import { golden, hobbs, rosenbrock, shifted } from '../../../tooling/problems/objectives.mjs';
import { createOptimr } from '../src/bare.js';
import {
  checkallsolvers,
  checksolver,
  ctrldefault,
  dispdefault,
  methods,
  optimr,
  optimrAsync,
} from '../src/index.js';

const R = golden.tools.ctrldefault[0].expected;
const q = shifted.fn;
const near = (got, want, digits = 5) =>
  want.forEach((value, i) => void expect(got[i]).toBeCloseTo(value, digits));

describe('methods by name', () => {
  test.each(R.allmeth)('%s runs in any letter case, and undoes parscale (F1)', (method) => {
    for (const name of [method.toLowerCase(), method.toUpperCase()]) {
      const result = optimr([0, 0], q, { method: name, control: { parscale: [10, 100] } });
      expect(result).toMatchObject({ method, status: 'converged' });
      near(result.par, [1, 2]);
    }
  });

  test.each(R.allmeth)(
    '%s stops at maxfeval with code 1 (F5), and holds a masked parameter (F7)',
    (method) => {
      const limited = optimr([-1.2, 1], rosenbrock.fn, { method, control: { maxfeval: 12 } });
      expect([limited.convergence, limited.counts.fn]).toEqual([1, 12]);
      near(optimr([3, 3], q, { method, lower: [1.5, null], upper: [1.5, null] }).par, [1.5, 2]);
    },
  );

  test('an unknown name throws with the nearest one', () => {
    expect(() => optimr([0], q, { method: 'nelder-meed' })).toThrow(/Did you mean "Nelder-Mead"/);
    expect(() => optimr([0], q, { method: ['nvm', 'ncg'] })).toThrow(/opm/);
    expect(() => optimr([0], q, () => [0])).toThrow(/\(par, fn, \{ gr \}\)/);
  });

  test('no method means the automatic one (F3), and a solver may stand for its name', () => {
    expect(optimr([0, 0], q)).toMatchObject({ method: 'auto', converged: true });
    expect(optimr([0, 0], q, { method: nvm }).par).toEqual(nvm([0, 0], q).par);
  });

  test('a method that cannot take constraints names those that can', () => {
    expect(() => optimr([0, 0], q, { method: 'nvm', eq: (x) => [x[0]] })).toThrow(/nvm cannot.*slsqp/);
  });

  test('checksolver and checkallsolvers', () => {
    expect([checksolver('l-bfgs-b'), checksolver('rvmmin'), checksolver('nope')]).toEqual([
      'L-BFGS-B',
      'Rvmmin',
      null,
    ]);
    expect(checkallsolvers()).toEqual([]);
    const lazy = defineSolver({
      ...nvm[Symbol.for('optx.solver')],
      name: 'broken',
      solve: () => undefined.x,
    });
    expect(createOptimr([nvm, lazy]).checkallsolvers()).toEqual(['broken']);
  });

  test('methods describes each algorithm once, with its aliases', () => {
    expect(methods.find(({ name }) => name === 'nvm')).toMatchObject({
      aliases: ['Rvmmin', 'Rvmminb'],
      package: '@optx/vm',
      class: 'quasi-Newton',
      bounds: true,
    });
    expect(methods.flatMap(({ name, aliases }) => [name, ...aliases])).toEqual(
      expect.arrayContaining(R.allmeth),
    );
  });
});

describe("where R's optimr is wrong", () => {
  test('F1: bounds and the Hessian follow parscale', () => {
    near(optimr([0, 0], q, { method: 'nvm', upper: 0.5, control: { parscale: [10, 100] } }).par, [0.5, 0.5]);
    const { fn, gr, hess } = rosenbrock;
    near(optimr([-1.2, 1], fn, { method: 'snewtm', gr, hess, control: { parscale: [1, 100] } }).par, [1, 1]);
  });

  test('F2: fnscale does not show in the value', () => {
    expect(optimr([0, 0], (x) => 5 + q(x), { control: { fnscale: 10 } }).value).toBeCloseTo(5, 10);
  });

  test('F4: a function that is NaN everywhere is a bad start', () => {
    expect(optimr([0, 0], () => NaN).status).toBe('bad-start');
  });

  test('F6: a start outside is moved or refused, and crossed bounds are refused', () => {
    expect(optimr([9, 9], q, { upper: 5 }).warnings).toMatchObject([{ code: 'start-moved' }]);
    expect(() => optimr([9, 9], q, { upper: 5, control: { keepinputpar: true } })).toThrow(/outside/);
    expect(() => optimr([0, 0], q, { lower: 1, upper: -1 })).toThrow(/lower 1 and upper -1/);
  });
});

describe('approximations by name', () => {
  test.each(R.grapprox)('%s serves as the gradient, with every call counted', async (gr) => {
    let calls = 0;
    const counted = (x) => {
      calls++;
      return rosenbrock.fn(x);
    };
    const result = optimr([-1.2, 1], counted, { method: 'nvm', gr });
    near(result.par, [1, 1], 4);
    expect(result.counts.fn).toBe(calls);
    expect(
      (await optimrAsync([-1.2, 1], async (x) => counted(x), { method: 'nvm', gr, concurrency: 4 })).par,
    ).toEqual(result.par);
  });

  test("hess: 'approx' serves a Newton method, and an unknown name throws", () => {
    const result = optimr([-1.2, 1], rosenbrock.fn, {
      method: 'snewtm',
      gr: rosenbrock.gr,
      hess: 'approx',
      hessian: true,
    });
    near(result.hessian.flat(), [802, -400, -400, 200], 3);
    expect(() => optimr([0], q, { gr: 'grcentre' })).toThrow(/grcentral/);
  });
});

describe('ctrldefault', () => {
  test("gives R's limits and lists", () => {
    const defaults = ctrldefault(2);
    for (const key of [
      'maxit',
      'maxfeval',
      'acctol',
      'kkttol',
      'parscale',
      'mostmeth',
      'weakmeth',
      'grapprox',
    ])
      expect(defaults[key]).toEqual(R[key]);
    for (const key of ['allmeth', 'bdmeth']) expect(defaults[key].toSorted()).toEqual(R[key].toSorted());
    expect(defaults.truename[defaults.allmeth.indexOf('Rcgmin')]).toBe('ncg');
    expect(ctrldefault(1)).toMatchObject(golden.tools.ctrldefault[1].expected);
  });

  test('can be changed and passed as the control', () => {
    expect(optimr([1, 1, 1], hobbs.fn, { control: ctrldefault(3) }).par).toEqual(
      optimr([1, 1, 1], hobbs.fn).par,
    );
    expect(optimr([1, 1, 1], hobbs.fn, { control: { ...ctrldefault(3), maxit: 2 } })).toMatchObject({
      reason: 'maxit',
      iterations: 2,
    });
  });

  test('dispdefault puts the lists first, within 80 columns', () => {
    const lines = dispdefault(ctrldefault(50)).split('\n');
    expect(lines[0]).toMatch(/^grapprox +grfwd/);
    expect(lines).toContainEqual(expect.stringMatching(/^maxit +3500$/));
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
  });
});

describe('createOptimr', () => {
  // A coordinate search that uses only what docs/architecture.md describes.
  const compass = defineSolver({
    name: 'compass',
    family: 'direct search',
    uses: 'values',
    bounds: true,
    controls: { shrink: fraction(0.5) },
    *solve(task, x, start, { shrink }) {
      let value = start;
      for (let step = 0.5; step > 1e-12; ) {
        const before = value;
        for (let k = 0; k < 2 * task.n; k++) {
          const trial = x.slice();
          trial[k >> 1] += (k % 2 ? -step : step) * task.size(x, k >> 1);
          const trialValue = yield task.value(trial);
          if (trialValue >= value) continue;
          value = trialValue;
          x.set(trial);
        }
        if (value === before) step *= shrink;
        yield task.iteration();
      }
      return { status: 'converged', reason: 'step-small' };
    },
  });
  const mine = createOptimr([nvm, compass]);

  test("adds a user's solver by name, with its controls, masks, maximising and tables", () => {
    const options = { fixed: ['b'], control: { maximize: true, shrink: 0.3 } };
    const hill = ({ a, b }) => -q([a, b]);
    const result = mine.optimr({ a: 0, b: 0 }, hill, { ...options, method: 'COMPASS' });
    expect(result.status).toBe('converged');
    near([result.par.a, result.par.b, result.value], [1, 0, -4]);
    expect(
      mine.opm({ a: 0, b: 0 }, hill, { ...options, method: 'ALL' }).rows.map(({ method }) => method),
    ).toEqual(['nvm', 'compass']);
  });

  test('knows only its own solvers, and prefers the first', () => {
    expect(mine.optimr([0], q).method).toBe('nvm');
    expect(() => mine.optimr([0], q, { method: 'ncg' })).toThrow(/Unknown method/);
    expect(() => createOptimr([q])).toThrow(/an optx solver/);
  });
});

test('a name that resembles none gets a list, and a misplaced control is sent to control', () => {
  expect(() => optimr([0], q, { method: 'annealing' })).toThrow(/Try auto, global, nvm/);
  expect(() => optimr([0], q, { maximize: true })).toThrow(/"maximize". Put it in control/);
});
