import { describe, expect, test } from 'vitest';
import { golden, hobbs, rosenbrock, shifted } from '../../../tooling/problems/objectives.mjs';
import {
  coef,
  formatTable,
  multistart,
  multistartAsync,
  opm,
  opm2optimr,
  opmAsync,
  optimr,
  optimr2opm,
  optimx,
  optimxAsync,
  polyopt,
  polyoptAsync,
  proptimr,
  summary,
} from '../src/index.js';

const R = golden.tools.ctrldefault[0].expected;
const q = shifted.fn;
const names = ({ rows }) => rows.map(({ method }) => method);
const timeless = ({ rows }) => rows.map((row) => ({ ...row, seconds: 0 }));
const widest = (text) => Math.max(...text.split('\n').map((line) => line.length));
// Minima near -1 (the lower) and 1.
const twoWells = ([x]) => (x * x - 1) ** 2 + 0.3 * x;

describe('opm', () => {
  test("'ALL' and 'MOST' are R's lists, less the methods that cannot take the bounds", () => {
    const all = opm([-1.2, 1], rosenbrock.fn, { method: 'ALL', gr: rosenbrock.gr });
    expect(names(all).toSorted()).toEqual(R.allmeth.filter((name) => !R.weakmeth.includes(name)).toSorted());
    for (const row of all.rows)
      expect(row).toMatchObject({ converged: true, kkt1: true, kkt2: true, start: [-1.2, 1] });
    expect(names(opm([0, 0], q, { method: 'MOST', upper: 5 }))).toEqual(
      R.mostmeth.filter((name) => R.bdmeth.includes(name)),
    );
    expect(names(opm([0, 0], q))).toEqual(['Nelder-Mead', 'BFGS']);
    expect(names(opm([0, 0], q, { upper: 5 }))).toEqual(['L-BFGS-B']);
  });

  test('F8: the KKT tests know the bounds, and fail away from an optimum', () => {
    expect(opm([0, 0], q, { method: ['nvm'], upper: 1.5 }).rows[0]).toMatchObject({ kkt1: true, kkt2: true });
    expect(opm([-1.2, 1], rosenbrock.fn, { method: ['nvm'], control: { maxit: 1 } }).rows[0].kkt1).toBe(
      false,
    );
    expect(opm([0, 0], q, { method: ['nvm'], control: { kkt: false } }).rows[0].kkt1).toBe(null);
  });

  test('F9: controls reach the methods that know them, messages stay, and weak methods run by name', () => {
    const method = ['L-BFGS-B', 'snewton', 'uobyqa', 'uobyqa'];
    const { rows } = opm([1, 1, 1], hobbs.fn, { method, control: { lmm: 1 } });
    expect(names({ rows })).toEqual(method.slice(0, 3));
    const alone = optimr([1, 1, 1], hobbs.fn, { method: 'L-BFGS-B', control: { lmm: 1 } });
    expect(rows[0]).toMatchObject({ counts: alone.counts, message: alone.message });
    expect(alone.counts).not.toEqual(optimr([1, 1, 1], hobbs.fn, { method: 'L-BFGS-B' }).counts);
    expect(() => opm([0], q, { method: ['nvm'], control: { lmm: 1 } })).toThrow(/Unknown control/);
  });

  test('F2, F10: a negative fnscale maximises, and the best comes first', () => {
    const method = [{ method: 'ncg', control: { maxit: 1 } }, 'nvm'];
    const table = opm([-1.2, 1], (x) => -rosenbrock.fn(x), { method, control: { fnscale: -1 } });
    expect(table).toMatchObject({ maximize: true, best: { method: 'nvm', kkt2: true } });
    expect(summary(table, { order: 'value' }).map((row) => row.method)).toEqual(['nvm', 'ncg']);
  });

  test('F11: a run that throws keeps its row, its error and its best point', () => {
    const boom = new Error('boom');
    let calls = 0;
    const fragile = (x) => {
      if (++calls === 8) throw boom;
      return q(x);
    };
    const table = opm([0, 0], fragile, { method: ['hjn', 'Nelder-Mead', 'nvm'], upper: 5 });
    const [thrown, refused] = table.rows;
    expect(thrown).toMatchObject({ convergence: 9999, status: 'error', message: 'boom', kkt1: null });
    expect(thrown.error).toBe(boom);
    expect(thrown.value).toBe(q(thrown.par));
    expect(refused).toMatchObject({ convergence: 9999, value: NaN, error: { code: 'unsupported' } });
    expect(table.best.method).toBe('nvm');
    expect(formatTable(table)).toMatch(/^hjn: boom$/m);
    calls = 0;
    expect(() => opm([0, 0], fragile, { control: { stoponerror: true } })).toThrow(boom);
  });

  test('bad arguments throw before any call', () => {
    const never = () => expect.unreachable();
    expect(() => opm([0], never, { method: ['nvm', 'nvn'] })).toThrow(/Did you mean "nvm"/);
    expect(() => opm([0], never, { method: [] })).toThrow(/at least one/);
    expect(() => opm(['1'], never)).toThrow(/par\[0\]/);
    expect(() => opm([0], async () => 1)).toThrow(/Promise/);
  });

  test('save.failures false blanks the runs that failed', () => {
    const { rows, best } = opm([-1.2, 1], rosenbrock.fn, { control: { maxit: 1, 'save.failures': false } });
    expect(rows[0]).toMatchObject({ par: [NaN, NaN], value: NaN, convergence: 1 });
    expect(best).toBe(null);
  });
});

describe('optimx', () => {
  const { fn, gr } = rosenbrock;

  test('follows on, with a limit for each method and prefixes of names', () => {
    const { rows } = optimx([-1.2, 1], fn, {
      gr,
      method: ['Nelder', 'ucm'],
      itnmax: [5, 500],
      control: { 'follow.on': true },
    });
    expect(rows).toMatchObject([
      { method: 'Nelder-Mead', iterations: 5 },
      { method: 'ucminf', converged: true, start: rows[0].par },
    ]);
  });

  test('tests the start, the gradient and the scaling first', async () => {
    const wrong = (x) => gr(x).map((slope) => -slope);
    expect(() => optimx([-1.2, 1], fn, { gr: wrong })).toThrow(/starttests/);
    await expect(optimxAsync([-1.2, 1], async (x) => fn(x), { gr: async (x) => wrong(x) })).rejects.toThrow(
      /starttests/,
    );
    expect(() => optimx([9, 9], fn, { upper: 2 })).toThrow(/outside/);
    expect(() => optimx([0, 0], fn, { control: { maximize: true, fnscale: -1 } })).toThrow(/not both/);
    expect(optimx([1e-3, 1e3], q).rows[0].warnings).toMatchObject([{ code: 'bad-scaling' }]);
  });
});

describe('multistart and polyopt', () => {
  test('gives a row for each start, in order, and the best of them', () => {
    const table = multistart([[1.2], [-1.2]], twoWells, { method: 'nvm' });
    expect(coef(table).map(([x]) => Math.round(x))).toEqual([1, -1]);
    expect(table.best).toBe(table.rows[1]);
    expect(() => multistart([[1], [1, 2]], q)).toThrow(/starts\[1\]/);
    expect(() => multistart([1, 2], q)).toThrow(/list of starts/);
  });

  test('a design has one start in each slice of each range, keeps fixed values, and follows its seed', () => {
    const box = { lower: { a: 0, b: -8 }, upper: { a: 8, b: 0 }, fixed: ['c'], control: { maxit: 0 } };
    const starts = (seed) =>
      multistart({ like: { a: 0, b: 0, c: 7 }, count: 8, seed }, () => 0, box).rows.map((row) => row.start);
    expect(
      starts(1)
        .map(({ a }) => Math.floor(a))
        .sort(),
    ).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(
      starts(1)
        .map(({ b, c }) => Math.floor(b + 1 + c))
        .sort(),
    ).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(starts(1)).toEqual(starts(1));
    expect(starts(1)).not.toEqual(starts(2));
    expect(() => multistart({ like: [0], count: 3 }, q, { lower: 0 })).toThrow(/par\[0\] needs both bounds/);
  });

  test('F11: polyopt takes vector bounds, and starts each stage from the last', () => {
    const method = [{ method: 'hjn', control: { maxfeval: 40 } }, 'nvm'];
    const { rows } = polyopt([100, 10, 0.5], hobbs.fn, { method, lower: [0, 0, 0], upper: [500, 100, 3] });
    expect(rows).toMatchObject([{ status: 'limit' }, { converged: true, start: rows[0].par }]);
    expect(rows[1].value).toBeCloseTo(2.587277, 6);
  });
});

describe('the async twins', () => {
  const { fn, gr } = rosenbrock;
  const method = ['nvm', 'Nelder-Mead', 'hjn'];
  test.each([
    ['opm', opm, opmAsync, [-1.2, 1], { method }],
    ['opm with a gradient', opm, opmAsync, [-1.2, 1], { method, gr }],
    ['optimx', optimx, optimxAsync, [-1.2, 1], { gr }],
    ['polyopt', polyopt, polyoptAsync, [-1.2, 1], { method, control: { maxit: 5 } }],
    ['multistart', multistart, multistartAsync, { like: [0, 0], count: 5 }, { lower: -2, upper: 2 }],
  ])('%s gives the same rows', async (_, call, twin, par, options) => {
    expect(timeless(await twin(par, async (x) => fn(x), { ...options, concurrency: 3 }))).toEqual(
      timeless(call(par, fn, options)),
    );
  });

  test("runs side by side, up to the objective's concurrency and no further", async () => {
    let [pending, most] = [0, 0];
    const slow = async (x) => {
      most = Math.max(most, ++pending);
      await Promise.resolve();
      pending--;
      return twoWells(x);
    };
    await multistartAsync({ like: [0], count: 8 }, Object.assign(slow, { concurrency: 4 }), {
      lower: -2,
      upper: 2,
      control: { maxit: 1 },
    });
    expect(most).toBe(4);
  });

  test('a signal stops every run', async () => {
    const hung = () => new Promise(() => {});
    const { rows } = await opmAsync([0, 0], hung, { method, signal: AbortSignal.timeout(5) });
    expect(rows.map(({ status }) => status)).toEqual(['stopped', 'stopped', 'stopped']);
  });
});

describe('views of a table', () => {
  const hill = ({ value, b }) => q([value, ...b]);
  const table = opm({ value: 0, b: [0, 0] }, hill, { method: ['nvm', 'hjn', 'auto'], upper: { b: [9, 1] } });

  test('summary is flat, sorts, selects, and keeps a parameter apart from a column of its name', () => {
    expect(summary(table)[0]).toMatchObject({
      method: 'nvm',
      'par.value': expect.closeTo(1),
      'b[1]': 1,
      s3: 'U',
      value: expect.closeTo(4),
      conv: 0,
    });
    expect(summary(table, { order: ['convergence', 'rownames'] }).map((row) => row.method)).toEqual([
      'auto',
      'hjn',
      'nvm',
    ]);
    const fevals = summary(table, { order: (row) => -row.fevals }).map((row) => row.fevals);
    expect(fevals).toEqual(fevals.toSorted((a, b) => b - a));
    for (const parSelect of [['b'], [1, 2], [false, true, true]]) {
      expect(Object.keys(summary(table, { parSelect })[0]).slice(0, 6)).toEqual([
        'method',
        'b[0]',
        's2',
        'b[1]',
        's3',
        'value',
      ]);
    }
    expect(() => summary(table, { order: 'valeu' })).toThrow(/"value"/);
  });

  test('F11: a row becomes a result, and a result starts or extends a table', () => {
    const result = opm2optimr(table, 'HJN');
    expect(result).toEqual(opm2optimr(table, 1));
    expect(result).not.toHaveProperty('kkt1');
    expect(optimr2opm(result).best).toMatchObject({ method: 'hjn', kkt1: null });
    expect([optimr2opm(result, table).rows.length, table.rows.length]).toEqual([4, 3]);
    expect(() => optimr2opm(optimr([0], q), table)).toThrow(/differs/);
    expect(() => opm2optimr(table, 3)).toThrow(/0 to 2/);
  });

  test('formatTable shows every one of 50 parameters in aligned blocks of 80 columns', () => {
    const text = formatTable(
      opm(Array(50).fill(-1e5 / 3), q, {
        method: ['nvm', 'L-BFGS-B'],
        gr: shifted.gr,
        control: { maxit: 1 },
      }),
    );
    expect(widest(text)).toBeLessThanOrEqual(80);
    expect(text.match(/\bp\d+\b/g)).toHaveLength(50);
    for (const block of text.split('\n\n').slice(0, -1))
      expect(new Set(block.split('\n').map((line) => line.length)).size).toBe(1);
  });

  test('F11: proptimr shows only the parameters that there are', () => {
    const text = proptimr(
      optimr({ a: 0, b: 0 }, ({ a, b }) => q([a, b]), { upper: { b: 1 }, hessian: true }),
    );
    expect(text).toMatch(/\nb +1U +-2 +\S+ +2$/);
    expect(
      widest(proptimr(optimr(Array(50).fill(0), q, { gr: shifted.gr, hessian: true }))),
    ).toBeLessThanOrEqual(80);
  });
});

describe.each([
  ['the signal', () => ({ signal: AbortSignal.timeout(300) })],
  ['maxSeconds', () => ({ control: { maxSeconds: 0.3 } })],
])('%s ends a call that never returns', (_, limit) => {
  const hangingAfter = (calls) => async (x) => (calls-- > 0 ? q(x) : new Promise(() => {}));

  test('in the KKT tests, and the answer stands untested', async () => {
    const { counts } = optimr([0], q, { method: 'nvm' });
    const { best } = await opmAsync([0], hangingAfter(counts.fn), { method: 'nvm', ...limit() });
    expect(best).toMatchObject({ converged: true, kkt1: null, kkt2: null });
  });

  test('in the tests of the start', async () => {
    const { rows } = await optimxAsync([0], hangingAfter(0), { method: 'nvm', ...limit() });
    expect(rows[0].reason).toMatch(/aborted|maxSeconds/);
  });
});

test('runs side by side share the limit on calls of their constraints', async () => {
  let [pending, most] = [0, 0];
  const slow = (f) => async (x) => {
    most = Math.max(most, ++pending);
    await new Promise((resolve) => setImmediate(resolve));
    pending--;
    return f(x);
  };
  const starts = [0, 1].map((x) => [x, x]);
  await multistartAsync(starts, slow(q), { eq: slow(([x, y]) => [x + y]), concurrency: 2 });
  expect(most).toBe(2);
});

test('the views take a table that went through JSON, and refuse what is none', () => {
  const fn = ([x]) => (x < 0 ? NaN : -1 - (x - 1) ** 2);
  const table = JSON.parse(JSON.stringify(multistart([[-1], [2]], fn, { control: { maximize: true } })));
  expect(summary(table, { order: 'value' }).map(({ conv }) => conv)).toEqual([0, 2]);
  expect(formatTable(table)).toMatch(/^\* 1 auto/m);
  expect(() => summary(table, { ordre: 'value' })).toThrow(/Did you mean "order"/);
  expect(() => formatTable({ rows: [1] })).toThrow(/must be a table/);
});

test('a blanked row survives JSON', () => {
  const table = opm([5, 5], q, { method: 'hjn', control: { maxfeval: 2, saveFailures: false } });
  expect(coef(JSON.parse(JSON.stringify(table)))).toEqual([[NaN, NaN]]);
});

test('optimx names the control that refuses a start outside the bounds', () => {
  expect(() => optimx([0, -1], q, { lower: 0 })).toThrow(/par\[1\] is outside.*starttests/);
});
