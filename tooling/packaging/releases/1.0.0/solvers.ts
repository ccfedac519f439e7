// The release's own solvers, as outside programs that were written on its kit.
import assert from 'node:assert/strict';
import { type HasDefinition, iterate, type Result, solveAsync } from '@optx/core';
import { optimr } from '@optx/optimr';
import * as onTodaysCore from './on-todays-core.js';
import * as onTodaysPackages from './released-solvers.js';
import { assertClose, assertSolved, bowl, disc, rosenbrock, saddle, test } from './support.js';
import * as withOwnCore from './with-own-core.js';

type Objective = (x: number[]) => number;
type Method = HasDefinition & ((par: number[], fn: Objective, options: object) => Result);
type Way = (method: Method, par: number[], fn: Objective, options: object) => Result | Promise<Result>;

const WAYS: Record<string, Way> = {
  'called directly': (method, par, fn, options) => method(par, fn, options),
  'through solveAsync': (method, par, fn, options) =>
    solveAsync(method, par, async (x) => fn(x), { ...options, concurrency: 3 }),
  'through iterate': (method, par, fn, options) => {
    const run = iterate(method, par, fn, options);
    for (const { par: best, value } of run) assert.equal(value, fn(best));
    assert.ok(run.result);
    return run.result;
  },
  'through optimr': (method, par, fn, options) => optimr(par, fn, { ...options, method }),
};

// The first two differ in the solvers that the automatic method runs: today's, or the release's.
const EDITIONS = {
  "on today's packages": onTodaysPackages,
  "on today's core": onTodaysCore,
  'with its own core': withOwnCore,
};

for (const [edition, { leastSquares, leastSquaresAsync, ...methods }] of Object.entries(EDITIONS)) {
  const { auto, nlminb, slsqp, spg } = methods;

  for (const [way, solve] of Object.entries(WAYS)) {
    const about = (name: string, what: string) => `${name} ${edition}, ${way}, ${what}`;

    for (const [name, method] of Object.entries(methods)) {
      await test(about(name, 'solves from values'), async () => {
        let calls = 0;
        const result = await solve(method, bowl.start, bowl.fn, {});
        assertSolved(result, bowl.par);
        assert.equal(result.check, 'full');
        const counted = (x: number[]) => {
          calls++;
          return bowl.gr(x);
        };
        assert.equal((await solve(method, bowl.start, bowl.fn, { gr: counted })).counts.gr, calls);
      });

      // The check can solve a quadratic by itself, so only this shows that the method works.
      await test(about(name, 'solves with a gradient and no check'), async () => {
        const options = { gr: rosenbrock.gr, control: { check: 'none' } };
        assertSolved(await solve(method, rosenbrock.start, rosenbrock.fn, options), rosenbrock.par, 1e-3);
      });

      await test(about(name, 'is sent on from a saddle'), async () => {
        assertClose([(await solve(method, [0, 0], saddle, {})).value], [-0.125], 1e-8);
      });

      await test(about(name, 'holds a parameter, and reports the Hessian'), async () => {
        const options = { fixed: [1], hessian: true, control: { parscale: [3, 0.7] } };
        const result = await solve(method, bowl.start, bowl.fn, options);
        assertSolved(result, [1.5, 2]);
        assertClose(result.hessian?.flat(), [2, 0, 0, 0]);
      });

      await test(about(name, 'keeps to maxfeval'), async () => {
        const result = await solve(method, rosenbrock.start, rosenbrock.fn, { control: { maxfeval: 9 } });
        assert.equal(result.status, 'limit');
        assert.ok(result.counts.fn <= 9);
        assert.equal(result.value, rosenbrock.fn(result.par));
      });
    }

    for (const [name, method] of Object.entries({ auto, nlminb, slsqp, spg })) {
      await test(about(name, 'ends on a bound'), async () => {
        assertSolved(await solve(method, bowl.start, bowl.fn, { upper: [2, 10] }), [2, -0.75]);
      });
    }

    for (const [name, method] of Object.entries({ auto, slsqp })) {
      await test(about(name, 'meets an inequality'), async () => {
        const result = await solve(method, disc.start, disc.fn, { ineq: disc.ineq });
        assertSolved(result, disc.par);
        assertClose((result as ReturnType<typeof slsqp>).multipliers.ineq, [4], 1e-3);
      });

      await test(about(name, 'meets an equality from an infeasible start'), async () => {
        assertSolved(
          await solve(method, disc.start, disc.fn, { eq: ([x, y]: number[]) => [x + y - 1] }),
          [0, 1],
        );
      });
    }

    await test(about('spg', 'projects'), async () => {
      assertSolved(await solve(spg, disc.start, disc.fn, { project: disc.project }), disc.par);
    });

    await test(about('nlminb', 'takes its own options and adds its own fields'), async () => {
      const result = await solve(nlminb, bowl.start, bowl.fn, { gradient: bowl.gr, scale: [2, 0.5] });
      assertSolved(result, bowl.par);
      assert.ok(result.counts.gr > 0);
      assert.equal((result as ReturnType<typeof nlminb>).objective, result.value);
    });

    await test(about('auto', 'solves a kink'), async () => {
      const kink = ([x, y]: number[]) => Math.abs(x - 1) + 2 * Math.abs(y + 2);
      assertSolved(await solve(auto, [0, 0], kink, {}), [1, -2]);
    });
  }

  // leastSquares carries no definition, so it has only its own two calls.
  const times = [0, 1, 2, 3, 4];
  const decay = ([size, rate]: number[]) =>
    times.map((t) => size * Math.exp(-rate * t) - 5 * Math.exp(-t / 2));
  const jacobian = ([size, rate]: number[]) =>
    times.map((t) => [Math.exp(-rate * t), -t * size * Math.exp(-rate * t)]);

  for (const options of [{}, { jacobian }, { loss: 'huber' }, { control: { check: 'none' } }] as const) {
    await test(`leastSquares ${edition}, with {${Object.keys(options)}}`, async () => {
      for (const result of [
        leastSquares([1, 1], decay, options),
        await leastSquaresAsync([1, 1], async (x) => decay(x), { ...options, concurrency: 2 }),
      ]) {
        assertSolved(result, [5, 0.5]);
        assertClose(result.residuals, decay(result.par), 1e-12);
        assertClose(result.jacobian.flat(), jacobian([5, 0.5]).flat());
      }
    });
  }
}
