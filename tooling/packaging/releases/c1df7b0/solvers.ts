// The release's own solvers, as outside programs that were written on its toolkit.
import { solveAsync } from '@optx/core';
import * as onTodaysCore from './on-todays-core.js';
import * as onTodaysPackages from './released-solvers.js';
import { assertClose, assertSolved, bowl, disc, rosenbrock, test } from './support.js';
import * as withOwnCore from './with-own-core.js';

for (const [where, old] of Object.entries({ onTodaysCore, onTodaysPackages, withOwnCore })) {
  for (const name of ['nvm', 'lbfgsb', 'trustNewton'] as const)
    await test(`${name}, ${where}`, () =>
      assertSolved(old[name](rosenbrock.start, rosenbrock.fn), rosenbrock.par, 1e-3));

  for (const name of ['slsqp', 'interior'] as const)
    await test(`${name}, ${where}`, () =>
      assertSolved(old[name](disc.start, disc.fn, { ineq: disc.ineq }), disc.par));

  await test(`spg, ${where}`, () =>
    assertSolved(old.spg(disc.start, disc.fn, { project: disc.project }), disc.par));

  await test(`cmaes, ${where}`, () =>
    assertClose(old.cmaes(bowl.start, bowl.fn, { lower: -5, upper: 5 }).par, bowl.par));

  await test(`nvm through solveAsync, ${where}`, async () =>
    assertSolved(await solveAsync(old.nvm, bowl.start, async (x) => bowl.fn(x)), bowl.par));

  await test(`leastSquares, ${where}`, () =>
    assertSolved(
      old.leastSquares([-1.2, 1], ([x, y]) => [10 * (y - x * x), 1 - x]),
      [1, 1],
    ));

  await test(`the roots, ${where}`, () => {
    assertSolved(
      old.findRoot([1, 2], ([x, y]) => [x * x + y * y - 4, x - y]),
      [Math.SQRT2, Math.SQRT2],
    );
    assertClose([old.findRootScalar((x) => x * x - 2, { lower: 0, upper: 2 }).par], [Math.SQRT2]);
  });
}
