// Reads stored.json, which holds what the release's own build gave for these calls, through JSON.stringify:
//   result      optimr(bowl.start, bowl.fn, { gr: bowl.gr, hessian: true })
//   table       opm(bowl.start, bowl.fn, { method: ['nvm', 'hjn'] })
//   starts      multistart([[-1], [2]], ([x]) => (x < 0 ? NaN : 1 + (x - 1) ** 2), { method: 'nvm' })
//   line        curveFit({ a: 0, b: 1 }, (x, { a, b }) => a + b * x, { x: [-2, -1, 0, 1, 2], y: [-2, -3, 1, 5, 4] })
//   likelihood  mle({ mean: 0 }, ({ mean }) => [1, 2, 3, 6].map((y) => -((y - mean) ** 2) / 2))
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { Result } from '@optx/core';
import { type CurveFit, confint, derive, type Fit, formatFit } from '@optx/fit';
import { coef, formatTable, opm2optimr, optimr2opm, proptimr, summary, type Table } from '@optx/optimr';
import { assertClose, assertSolved, bowl, test } from './support.js';

interface Stored {
  result: Result;
  table: Table;
  starts: Table;
  line: CurveFit<{ a: number; b: number }>;
  likelihood: Fit<{ mean: number }>;
}

const { result, table, starts, line, likelihood }: Stored = JSON.parse(
  readFileSync(new URL('stored.json', import.meta.url), 'utf8'),
);

// The 97.5% points of the normal distribution, and of Student's with 3 degrees of freedom.
const Z = 1.959964;
const T3 = 3.182446;

await test('a stored result prints, and joins a table', () => {
  assert.match(proptimr(result), /converged/);
  assertClose(coef(optimr2opm(result, table)).flat(), [...bowl.par, ...bowl.par, ...bowl.par]);
});

await test('a stored table prints, and gives its rows back', () => {
  assert.match(formatTable(table), /nvm[\s\S]*hjn/);
  assertSolved(opm2optimr(table, 'hjn'), bowl.par);
});

await test('a stored table with a failed row sorts', () => {
  assert.deepEqual(
    summary(starts, { order: 'value' }).map(({ conv }) => conv),
    [0, 2],
  );
});

await test('a stored curve gives its intervals', () => {
  // The line is 1 + 2x, with a residual variance of 10/3; Σ1 is 5, Σx² is 10, and the estimates are uncorrelated.
  const [errorOfA, errorOfB] = [Math.sqrt(2 / 3), Math.sqrt(1 / 3)];
  const { a, b } = confint(line);
  assertClose([...a, ...b], [1 - T3 * errorOfA, 1 + T3 * errorOfA, 2 - T3 * errorOfB, 2 + T3 * errorOfB]);
  const sum = derive(line, (p) => p.a + p.b);
  assertClose([sum.value, sum.standardError], [3, 1]);
  assert.match(formatFit(line), /0\.577/);
});

await test('a stored likelihood gives its intervals', () => {
  assertClose(confint(likelihood).mean, [3 - Z / 2, 3 + Z / 2]);
  assert.match(formatFit(likelihood), /mean/);
});
