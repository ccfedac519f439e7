// The check of a constrained answer. Derivatives give the multipliers and choose directions along the binding
// constraints; values then test the Lagrangian in those, and only a lower feasible point refutes the answer.
import { type Context, type Report, type Routine, verify } from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import { verifyAugmented } from './augmented.js';
import { findDirections } from './directions.js';
import { FEW, Probes } from './probes.js';
import { findWayAround } from './singular.js';
import { findMultipliers } from './stationarity.js';

// The most gradients to spend, if they are exact or cheap, and if each takes many calls.
const PRODUCTS = 10;
const COSTLY_PRODUCTS = 3;

/** Tests whether the best point is a minimum under the constraints. */
export function* verifyConstrained(
  context: Context,
  round: number,
  constraints: Constraints,
): Routine<Report> {
  if (constraints.m === 0) return yield* verify(context, round);
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  constraints.refine(context);
  const at = yield* constraints.linearize(context, constraints.best);
  const stationarity = findMultipliers(context, constraints, at);
  constraints.multipliers = stationarity.multipliers;

  const { check } = context.problem.control;
  const affordable = context.exactGradient || context.n <= FEW ? PRODUCTS : COSTLY_PRODUCTS;
  const most = check === 'full' ? Infinity : affordable;
  const directions = yield* findDirections(context, constraints, at, stationarity, most);
  const probes = new Probes(context, constraints, at, stationarity, round);
  const verdict = yield* probes.judge(directions);
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  const resumeFrom = verdict !== 'lower' && (yield* findWayAround(context, constraints, at));
  if (resumeFrom) return { verdict: 'unclear', kind: 'light', at, resumeFrom };
  // At a kink, or in noise, there are no derivatives to trust. And they cannot tell a minimum from a far tail.
  if ((verdict === 'unclear' || probes.levelsOut) && (check ? check === 'full' : context.n <= FEW)) {
    const report = yield* verifyAugmented(context, round, constraints, at);
    if (verdict === 'unclear' || report.verdict === 'plateau' || report.verdict === 'lower') return report;
  }
  // The probes may have gained a rounding error, at the price of a bound that was met exactly.
  if (verdict !== 'lower') constraints.settle(context, at, stationarity.multipliers);
  return { verdict, kind: check ?? (directions.isComplete ? 'full' : 'light'), at };
}
