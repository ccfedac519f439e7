// The check of a constrained answer. A quick test passes a regular minimum on the constraints that bind.
// Every other point goes to core's check, which judges the augmented Lagrangian.
import {
  type Context,
  growthOf,
  LARGEST_DENSE,
  type Report,
  type Routine,
  runawaysOf,
  verify,
} from '@optx/core/toolkit';
import type { Constraints } from '../constraints.js';
import type { Linearization } from '../point.js';
import { isFree, verifyAugmented } from './augmented.js';
import { findDirections } from './directions.js';
import { FEW, Probes } from './probes.js';
import { findWayAround } from './singular.js';
import { findMultipliers, type Stationarity } from './stationarity.js';

// The most gradients to spend, if they are exact or cheap, and if each takes many calls.
const PRODUCTS = 10;
const COSTLY_PRODUCTS = 3;
// A parameter that has grown so much may be on a tail, which only a search of every direction is sure to find.
const GROWN = 4;

/** The report of the quick test; nothing if that leaves a doubt. */
function* testQuickly(
  context: Context,
  round: number,
  constraints: Constraints,
  at: Linearization,
  stationarity: Stationarity,
): Routine<Report | undefined> {
  const { check } = context.problem.control;
  const probes = new Probes(context, constraints, at, stationarity, round);
  if (isFree(constraints))
    return (yield* probes.leavesCorner()) ? { verdict: 'lower', kind: 'light', at } : undefined;
  const isCheap = context.exactGradient || context.n <= FEW;
  // Where that search is dear, it is not made for a parameter that its bounds keep from running away.
  const mayRun = (j: number): boolean => isCheap || context.upper[j] - context.lower[j] === Infinity;
  const hasGrown =
    context.n <= LARGEST_DENSE && at.x.some((_, j) => growthOf(context, at.x, j) > GROWN && mayRun(j));
  const most = check === 'full' || (hasGrown && isCheap) ? Infinity : isCheap ? PRODUCTS : COSTLY_PRODUCTS;
  const directions = yield* findDirections(context, constraints, at, stationarity, most);
  const verdict = yield* probes.judge(directions);
  const mayRunAway =
    directions.hasLooseAxis ||
    (hasGrown && (!directions.isComplete || probes.isNarrow)) ||
    (directions.lines.length > 0 && runawaysOf(context).length > 0);
  if (!verdict || (verdict !== 'lower' && mayRunAway)) return undefined;
  return { verdict, kind: check ?? (directions.isComplete ? 'full' : 'light'), at };
}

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

  const quick = yield* testQuickly(context, round, constraints, at, stationarity);
  const resumeFrom = quick?.verdict !== 'lower' && (yield* findWayAround(context, constraints, at));
  if (resumeFrom) return { verdict: 'unclear', kind: 'light', at, resumeFrom };
  const report = quick ?? (yield* verifyAugmented(context, round, constraints, at));
  if (context.best.violation > 0) return { verdict: 'unclear', kind: 'none' };
  // The probes may have gained a rounding error, at the price of a bound that was met exactly.
  if (report.verdict !== 'lower') constraints.settle(context, at, stationarity.multipliers);
  return report;
}
