// The calls and options that the release added, as its users wrote them.
import assert from 'node:assert/strict';
import { autodiff, hessian } from '@optx/autodiff';
import { curveFit } from '@optx/fit';
import { leastSquares } from '@optx/lsq';
import { fitModel, formula } from '@optx/models';
import { optimr } from '@optx/optimr';
import { findRoot, findRootScalarAsync } from '@optx/roots';
import { nvm } from '@optx/vm/lean';
import { assertClose, assertSolved, bowl, disc, test } from './support.js';

await test('autodiff', () => {
  const result = optimr(bowl.start, autodiff(bowl.fn, { strict: true }));
  assertSolved(result, bowl.par);
  assert.ok(result.counts.gr > 0);
  assertClose(hessian(bowl.fn)(bowl.start).flat(), [2, 1, 1, 4]);
});

await test('a lean solver', () => assertClose(nvm(bowl.start, bowl.fn).par, bowl.par));

await test('a nested start', () => {
  const { par } = optimr({ layer: { w: [[0, 0]] } }, ({ layer }) => bowl.fn(layer.w[0]));
  assertClose(par.layer.w[0], bowl.par);
});

await test('the interior-point method by name', () =>
  assertSolved(optimr(disc.start, disc.fn, { method: 'interior', ineq: disc.ineq }), disc.par));

await test('the global method', () => {
  const wells = ([x]: number[]) => (x * x - 4) ** 2 + (x + 2) ** 2 / 10;
  assertClose(optimr([2], wells, { method: 'global', lower: -5, upper: 5 }).par, [-2]);
});

await test('large sparse least squares', () => {
  const ones = new Array<number>(1000).fill(1);
  const chain = (x: number[]) => x.map((value, i) => 2 * value - (x[i - 1] ?? 1) - 1);
  assertSolved(
    leastSquares(
      ones.map(() => 0),
      chain,
    ),
    ones,
  );
});

await test('roots', async () => {
  assertSolved(
    findRoot([1, 2], ([x, y]) => [x * x + y * y - 4, x - y]),
    [Math.SQRT2, Math.SQRT2],
  );
  assertClose(
    [(await findRootScalarAsync(async (x) => Math.exp(x) - 2, { lower: 0, upper: 1 })).par],
    [Math.LN2],
  );
});

await test('a formula with no start, and a curve under a constraint', () => {
  const x = [1, 2, 4, 8, 16];
  const { par } = fitModel(formula('top * x / (k + x)'), { x, y: x.map((t) => (5 * t) / (3 + t)) });
  assertClose([par.top, par.k], [5, 3]);
  const capped = curveFit({ b: 0 }, (t, { b }) => b * t, { x, y: x, ineq: ({ b }) => [0.5 - b] });
  assertClose([capped.par.b], [0.5]);
});
