// Reads stored.json, which holds what the release's own build gave for these calls, through JSON.stringify:
//   result       optimr(bowl.start, bowl.fn, { hessian: true })
//   constrained  optimr(disc.start, disc.fn, { ineq: disc.ineq })
//   table        opm(bowl.start, bowl.fn, { method: ['nvm', 'hjn'] })
//   curve        curveFit({ a: 0, b: 1 }, straight, data)
//   model        fitModel(line, data)
//   likelihood   mle({ mean: 0 }, ({ mean }) => [1, 2, 3, 6].map((y) => -((y - mean) ** 2) / 2))
// Its `journals` are those of the calls in `resumed` below: `cut` by an error in the 30th call, and `whole`.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileCheckpoint } from '@optx/checkpoint';
import type { Result } from '@optx/core';
import { type CurveFit, confint, curveFit, derive, type Fit, formatFit } from '@optx/fit';
import { line } from '@optx/models';
import { formatTable, opm2optimr, optimr, proptimr, type Table } from '@optx/optimr';
import { nvm } from '@optx/vm';
import { assertClose, assertSolved, bowl, disc, rosenbrock, test } from './support.js';

interface Stored {
  result: Result;
  constrained: Result;
  table: Table;
  curve: CurveFit<{ a: number; b: number }>;
  model: CurveFit<{ intercept: number; slope: number }>;
  likelihood: Fit<{ mean: number }>;
  journals: Record<string, { cut: string; whole: string }>;
}

const { result, constrained, table, curve, model, likelihood, journals }: Stored = JSON.parse(
  readFileSync(new URL('stored.json', import.meta.url), 'utf8'),
);

// The line is 1 + 2x, with a residual variance of 10/3; Σ1 is 5, Σx² is 10, and the estimates are uncorrelated.
const data = { x: [-2, -1, 0, 1, 2], y: [-2, -3, 1, 5, 4] };
const straight = (x: number, { a, b }: { a: number; b: number }) => a + b * x;
// The 97.5% points of the normal distribution, and of Student's with 3 degrees of freedom.
const Z = 1.959964;
const T3 = 3.182446;
const SLOPE_INTERVAL = [2 - T3 / Math.sqrt(3), 2 + T3 / Math.sqrt(3)];

await test('stored results and tables print, and give their rows back', () => {
  assert.match(proptimr(result), /converged/);
  assert.match(proptimr(constrained), /converged/);
  assertSolved(constrained, disc.par);
  assert.match(formatTable(table), /nvm[\s\S]*hjn/);
  assertSolved(opm2optimr(table, 'hjn'), bowl.par);
});

await test('stored fits give their intervals', () => {
  assertClose(confint(curve).b, SLOPE_INTERVAL);
  const sum = derive(curve, (p) => p.a + p.b);
  assertClose([sum.value, sum.standardError], [3, 1]);
  assertClose(confint(model).slope, SLOPE_INTERVAL);
  assertClose([line.at(3, model.par)], [7]);
  assert.match(formatFit(model), /0\.577/);
  assertClose(confint(likelihood).mean, [3 - Z / 2, 3 + Z / 2]);
});

const resumed: Record<string, (checkpoint: ReturnType<typeof fileCheckpoint>) => void> = {
  nvm: (checkpoint) =>
    assertSolved(nvm(rosenbrock.start, rosenbrock.fn, { checkpoint }), rosenbrock.par, 1e-3),
  optimr: (checkpoint) =>
    assertSolved(optimr(disc.start, disc.fn, { ineq: disc.ineq, checkpoint }), disc.par),
  curveFit: (checkpoint) =>
    assertClose(Object.values(curveFit({ a: 0, b: 1 }, straight, { ...data, checkpoint }).par), [1, 2]),
};

for (const [name, resume] of Object.entries(resumed)) {
  for (const [state, text] of Object.entries(journals[name])) {
    await test(`${name} goes on from a ${state} journal`, () => {
      const file = `${name}-${state}.jsonl`;
      writeFileSync(file, text);
      resume(fileCheckpoint(file, { id: name }));
      assert.ok(readFileSync(file, 'utf8').startsWith(text), 'The journal was begun afresh.');
    });
  }
}

await test('a stored journal still refuses another problem', () => {
  writeFileSync('other.jsonl', journals.nvm.cut);
  const checkpoint = fileCheckpoint('other.jsonl', { id: 'nvm' });
  assert.throws(() => nvm([5, 5], rosenbrock.fn, { checkpoint }), { code: 'checkpoint-refused' });
});
