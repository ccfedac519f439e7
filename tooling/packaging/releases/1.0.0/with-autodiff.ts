// The release's solvers on today's core, beside a package that came after them.
import assert from 'node:assert/strict';
import { autodiff } from '@optx/autodiff';
import { leastSquares, nvm, slsqp } from './on-todays-core.js';
import { assertSolved, disc, rosenbrock, test } from './support.js';

const exact = <F extends (x: number[]) => unknown>(fn: F): F => autodiff(fn, { strict: true });

await test('leastSquares takes the Jacobian, with its empty last row', () => {
  const result = leastSquares(
    [-1.2, 1],
    exact(([x, y]: number[]) => [10 * (y - x * x), 1 - x, 3]),
  );
  assertSolved(result, [1, 1]);
  assert.ok(result.counts.gr > 0);
});

await test('nvm takes the gradient', () => {
  const result = nvm(rosenbrock.start, exact(rosenbrock.fn));
  assertSolved(result, rosenbrock.par);
  assert.ok(result.counts.gr > 0);
});

await test("slsqp takes the constraints' Jacobian", () => {
  assertSolved(slsqp(disc.start, exact(disc.fn), { ineq: exact(disc.ineq) }), disc.par);
});
