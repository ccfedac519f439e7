import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { data, optimum } from '../../../tooling/problems/objectives.mjs';
import { nvm } from '../../vm/src/index.js';
import { Optimizer as Bare } from '../src/bare.js';
import { Objective, Optimizer, optimizerDictionary, ParameterSpaces } from '../src/index.js';

// fmin is a UMD file in a package that claims to be ESM, so neither import nor require gives its exports.
const fmin = {};
const fminFile = createRequire(import.meta.url).resolve('fmin');
compileFunction(readFileSync(fminFile, 'utf8'), ['exports', 'module'])(fmin, {});

const fminSimplex = {
  algorithm: ({ fn, initial, args }) => fmin.nelderMead(fn, initial, args),
  outValue: 'fx',
  outParameter: 'x',
  direction: 'min',
};
const custom = (options?, more?) => new Optimizer('custom', options).definition({ ...fminSimplex, ...more });
const near = (list, digits) => list.map((x) => expect.closeTo(x, digits));
const bowl = ([x, y]) => (x - 1) ** 2 + (y - 2) ** 2;
const hill = (x) => 5 - bowl(x);
const slopedHill = new Objective(({ x }) => hill(x), { target: { x: 2 } }).setGradient(({ x }) => [
  2 - 2 * x[0],
  4 - 2 * x[1],
]);
const R_KEYS = ['stats::nlm', 'stats::nlminb', 'stats::optim', 'ucminf::ucminf', 'lbfgsb3c::lbfgsb3c'];

describe("optimizeR's worked examples", () => {
  const { exp, sqrt, cos, log, PI, E } = Math;
  const ackley = new Objective(
    ({ a, b, x, y }) =>
      a * exp(-0.2 * sqrt(0.5 * (x * x + y * y))) + exp(0.5 * (cos(2 * PI * x) + cos(2 * PI * y))) - E - b,
    { target: { x: 'scalar', y: 'scalar' }, fixed: { a: 20, b: 20 } },
  );

  test.each(['stats::nlm', 'pracmanm'])('Ackley over two of four arguments, by %s', (key) => {
    const result = new Optimizer(key, { seconds: 10 }).maximize(ackley, [3, 3]);
    expect(result).toMatchObject({ error: false, timeOut: false, converged: true, initial: [3, 3] });
    // Which basin is reached depends on the path; each of these is a maximum.
    const maxima = ['ackleyGlobal', 'ackleyLocal2', 'ackleyLocal3'].map(optimum);
    const reached = maxima.find(({ value }) => Math.abs(result.value + value) < 1e-5);
    expect(result.parameter).toEqual(near(reached.par, 4));
  });

  test('the quartics', () => {
    const nlm = new Optimizer('stats::nlm');
    const cap = ([x]) => -(x ** 4) + 3 * x - 5;
    expect(nlm.minimize(([x]) => x ** 4 + 3 * x - 5, [2])).toMatchObject({
      value: expect.closeTo(-7.044261, 5),
      parameter: near([-0.90856], 4),
    });
    expect(nlm.maximize(cap, [2])).toMatchObject({
      value: expect.closeTo(-2.955739, 5),
      parameter: near([0.90856], 4),
    });
    expect(nlm.minimize(cap, [2])).toMatchObject({
      error: false,
      converged: false,
      output: { status: 'unbounded' },
    });
  });

  test('Old Faithful, with its parameter spaces', () => {
    const logistic = (x) => 1 / (1 + exp(-x));
    const normal = (x, mean, sd) => exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * sqrt(2 * PI));
    const logLik = new Objective(
      ({ mu, sd, lambda, times }) => {
        const p = logistic(lambda);
        return times.reduce(
          (sum, t) => sum + log(p * normal(t, mu[0], exp(sd[0])) + (1 - p) * normal(t, mu[1], exp(sd[1]))),
          0,
        );
      },
      { target: { mu: 2, sd: 2, lambda: 'scalar' }, fixed: { times: data.faithful.eruptions } },
    );
    const spaces = new ParameterSpaces({ mu: 2, sd: 2, lambda: 1 })
      .o2i({ sd: (x) => x.map(exp), lambda: ([x]) => [logistic(x), 1 - logistic(x)] })
      .i2o({ sd: (v) => v.map(log), lambda: ([p]) => log(p / (1 - p)) });
    const start = spaces.switch({ mu: [2, 4], sd: [0.5, 1], lambda: [0.4, 0.6] });
    expect(logLik.evaluate([1, 2, 3, 4, 5])).toBeCloseTo(-1069.622534, 5);
    expect(logLik.evaluate(start)).toBeCloseTo(-382.107166, 5);
    expect(spaces.switch(start)).toEqual({
      mu: [2, 4],
      sd: near([0.5, 1], 12),
      lambda: near([0.4, 0.6], 12),
    });
    const { value, mu, sd, lambda } = optimum('mixture');
    for (const key of R_KEYS) {
      const result = new Optimizer(key).maximize(logLik, start);
      expect(result.value, key).toBeCloseTo(value, 6);
      expect(spaces.switch(result.parameter)).toEqual({
        mu: near(mu, 4),
        sd: near(sd, 4),
        lambda: near(lambda, 4),
      });
    }
  });
});

describe('a third-party optimizer', () => {
  test('maximises, and holds a fixed parameter', () => {
    expect(custom().maximize(hill, [0, 0])).toMatchObject({
      value: expect.closeTo(5, 4),
      parameter: near([1, 2], 2),
      converged: null,
      error: false,
    });
    expect(custom().maximize(([x, z, y]) => hill([x, y]) + z, [0, 7, 0], { fixed: [1] }).parameter).toEqual(
      near([1, 7, 2], 2),
    );
  });

  test('is stopped by the time limit, and keeps its best point', () => {
    // Steps this short would take years to arrive.
    const creeping = { maxIterations: Infinity, learnRate: 1e-15 };
    const algorithm = ({ fn, gr, initial, args }) => {
      const valueAndSlope = (x, slope) => {
        Object.assign(slope, gr(x));
        return fn(x);
      };
      return fmin.gradientDescent(valueAndSlope, initial, args);
    };
    const endless = custom({ seconds: 0.2, arguments: creeping }, { algorithm, supports: ['gradient'] });
    const result = endless.maximize(slopedHill, [0, 0]);
    expect(result.errorMessage).toMatch(/time limit/);
    expect(result).toMatchObject({ error: true, timeOut: true, converged: false });
    expect(result.value).toBe(hill(result.parameter));
  });

  test('cannot swallow an exception', () => {
    const algorithm = ({ fn }) => {
      try {
        fn([0, 0]);
      } catch {}
      return { fx: 0, x: [0, 0] };
    };
    expect(custom({ seconds: 0 }, { algorithm }).minimize(bowl, [0, 0]).timeOut).toBe(true);
  });

  test('may be async, and is given up on when the time is up', async () => {
    const algorithm = async ({ fn, initial }) => ({ fx: await fn(initial), x: initial, converged: true });
    expect(await custom({}, { algorithm }).maximizeAsync(async (x) => hill(x), [1, 2])).toMatchObject({
      value: 5,
      converged: true,
    });
    expect(
      await custom({ seconds: 0.01 }, { algorithm }).minimizeAsync(() => new Promise(() => {}), [1, 2]),
    ).toMatchObject({ timeOut: true, value: NaN });
  });
});

describe('where R is wrong', () => {
  test("O2: arguments given with 'custom' are kept", () => {
    const history = [];
    custom({ arguments: { history } }).setArguments({ maxIterations: 3 }).minimize(bowl, [0, 0]);
    expect(history).toHaveLength(3);
  });

  test('O3: bounds are enforced or refused', () => {
    for (const optimizer of [custom(), new Optimizer('ucminf::ucminf')])
      expect(() => optimizer.minimize(bowl, [4, 4], { lower: 3 })).toThrow(/cannot take bounds/);
    expect(new Optimizer('stats::optim').minimize(bowl, [4, 4], { lower: 3 })).toMatchObject({
      parameter: [3, 3],
      output: { method: 'L-BFGS-B' },
    });
  });

  test("O4: an evaluation's own limit is a time-out of the run", () => {
    const hasty = new Objective(({ x }) => bowl(x), { target: { x: 2 }, seconds: 0 });
    expect(new Optimizer('nvm').minimize(hasty, [0, 0])).toMatchObject({
      timeOut: true,
      value: NaN,
      parameter: [NaN, NaN],
    });
  });

  test("O5: derivatives come back in the user's sign", () => {
    const { output } = new Optimizer('nvm', { arguments: { hessian: true } }).maximize(slopedHill, [0, 0]);
    expect(output.hessian).toEqual([near([-2, 0], 5), near([0, -2], 5)]);
    const algorithm = ({ fn, gr, initial }) => ({ fx: fn(initial), x: initial, gradient: gr(initial) });
    expect(custom({}, { algorithm, supports: ['gradient'] }).maximize(slopedHill, [0, 0]).output).toEqual({
      gradient: [2, 4],
    });
    expect(custom().maximize(slopedHill, [0, 0]).warnings[0].code).toBe('gradient-unused');
  });

  test.each([
    ['a solver', () => new Optimizer('Nelder-Mead')],
    ['a custom algorithm', custom],
  ])('O6: %s keeps the best point after an error', (_, make) => {
    const cause = new Error('boom');
    const seen = [];
    const f = ({ x }) => {
      if (seen.length === 9) throw cause;
      seen.push(hill(x));
      return hill(x);
    };
    const result = make().maximize(new Objective(f, { target: { x: 2 } }), [0, 0]);
    expect(result).toMatchObject({ error: true, timeOut: false, cause, value: Math.max(...seen) });
    expect(hill(result.parameter)).toBe(result.value);
  });
});

describe('Optimizer', () => {
  const shifted = new Objective(({ x, y, c }) => (x - c) ** 2 + (y - c) ** 2, {
    target: { x: 'scalar', y: 'scalar' },
    fixed: { c: 1 },
  });

  test('takes a box flat or by target, and extra arguments', () => {
    const optimizer = new Bare(nvm, { outputIgnore: ['counts'] });
    const result = optimizer.minimize(
      shifted,
      { x: 0, y: 0 },
      { upper: [2, null], lower: { y: -1 }, extra: { c: 3 } },
    );
    expect(result.parameter).toEqual(near([2, 3], 5));
    expect(result.output).not.toHaveProperty('counts');
    expect(optimizer.minimize(shifted, [0, 0], { fixed: ['y'] }).parameter).toEqual(near([1, 0], 5));
  });

  test('awaits an objective, and times out', async () => {
    const slow = new Objective(async ({ x }) => hill(x), { target: { x: 2 } });
    expect((await new Optimizer('auto').maximizeAsync(slow, [0, 0])).parameter).toEqual(near([1, 2], 5));
    const stuck = (x) => (x[0] === 0 ? hill(x) : new Promise(() => {}));
    expect(await new Optimizer('nvm', { seconds: 0.2 }).maximizeAsync(stuck, [0, 0])).toMatchObject({
      timeOut: true,
      error: true,
    });
    expect(new Optimizer('nvm').minimize(slow, [0, 0]).errorMessage).toMatch(/Promise/);
  });

  test('passes arguments as controls, and does not call a limit an error', () => {
    const optimizer = new Optimizer('stats::optim', { arguments: { method: 'CG', maxfeval: 2 } });
    expect(optimizer.minimize(bowl, [0, 0])).toMatchObject({
      error: false,
      converged: false,
      output: { method: 'CG', status: 'limit' },
    });
  });

  test.each([
    [() => new Optimizer('stats::nlmm'), /Did you mean "stats::nlm"/],
    [() => new Bare('nvm'), /knows no names/],
    [() => new Optimizer('custom').minimize(bowl, [0, 0]), /definition/],
    [() => custom().optimize(bowl, [0, 0], { direction: 'up' }), /direction/],
    [() => custom().minimize(shifted, [0, 0], { lower: [1, 2, 3] }), /lower/],
    [() => custom().minimize(undefined, [0, 0]), /objective/],
    [() => new Optimizer('nvm', { arguments: { maxitt: 1 } }).minimize(bowl, [0, 0]), /maxit/],
    [() => optimizerDictionary.with('nvm', fminSimplex), /taken/],
    [() => optimizerDictionary.keys('Newton type'), /Newton-type/],
  ])('throws for a bad call: %#', (act, message) => expect(act).toThrow(message));
});

describe('the dictionary', () => {
  test.each(optimizerDictionary.keys())('%s finds a maximum', (key) => {
    const optimizer = optimizerDictionary.create(key);
    expect(String(optimizer)).toBe(`<optimizer '${key}'>`);
    expect(optimizer.maximize(hill, [0, 0])).toMatchObject({ converged: true, parameter: near([1, 2], 4) });
  });

  test('searches by class, and summarises', () => {
    expect(optimizerDictionary.keys().slice(0, 5)).toEqual(R_KEYS);
    expect(optimizerDictionary.keys('constrained', 'direct search')).toContain('hjkb');
    expect(optimizerDictionary.keys('unconstrained')).toContain('uobyqa');
    expect(optimizerDictionary.keys('Newton-type')).not.toContain('hjn');
    expect(new Optimizer('rcgminb', { seconds: 3 }).summary()).toMatchObject({ method: 'ncg', seconds: 3 });
    expect(
      Math.max(
        ...String(optimizerDictionary)
          .split('\n')
          .map((line) => line.length),
      ),
    ).toBeLessThanOrEqual(80);
  });

  test('grows into a new dictionary', () => {
    const larger = optimizerDictionary.with('fmin', { ...fminSimplex, tags: ['direct search'] });
    expect(larger.keys('direct search')).toContain('fmin');
    expect(larger.create('fmin').minimize(bowl, [0, 0]).parameter).toEqual(near([1, 2], 2));
    expect(optimizerDictionary.keys()).not.toContain('fmin');
  });
});

test('a run of an optx solver takes constraints and a signal, which a custom algorithm refuses', async () => {
  const bowl = ([x, y]) => x * x + y * y;
  const eq = ([x, y]) => [x + y - 2];
  expect(new Optimizer('slsqp').minimize(bowl, [3, 0], { eq }).parameter).toEqual(near([1, 1], 6));
  const stopped = await new Optimizer('nvm').minimizeAsync(bowl, [3, 0], { signal: AbortSignal.abort() });
  expect(stopped.output.status).toBe('stopped');
  expect(() => custom().minimize(bowl, [3, 0], { eq })).toThrow(/cannot take eq/);
});
