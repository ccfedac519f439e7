// The search for a start, where there are groups. Together they have too many parameters, so each is searched alone.
import { flatten, pack } from '@optx/core/toolkit';
import { type Attempt, Attempts } from '../attempts.js';
import type { Settings } from '../budget.js';
import { Curve } from '../curve.js';
import { pickRows } from '../data.js';
import type { Steps } from '../steps.js';
import { isBetter, isDoubtful, persist } from './persist.js';

// From a fair start a run takes far fewer iterations. From a poor one, so many parameters can wander for thousands.
const FIRST_ITERATIONS = 50;

/** Runs from `start`, and searches if that disappoints. With `always`, the search runs even if nothing looks wrong. */
export function* runByGroup(
  attempts: Attempts,
  start: unknown,
  settings: Settings,
  always: boolean,
): Steps<Attempt> {
  const control = settings.control as { maxit?: number };
  const maxit = Math.min(control.maxit ?? Infinity, FIRST_ITERATIONS);
  const first = yield* attempts.run(start, { ...settings, control: { ...control, maxit } });
  const best = yield* persistByGroup(attempts, first, settings, always);
  const isUnfinished = best === first && first.solved.reason === 'maxit' && !attempts.budget.isSpent;
  return isUnfinished ? yield* attempts.run(first.solved.par, settings) : best;
}

/** The better of `first` and of a run from each group's own best fit, with the median of the shared parameters. */
function* persistByGroup(
  attempts: Attempts,
  first: Attempt,
  settings: Settings,
  always: boolean,
): Steps<Attempt> {
  const { curve, parameters, budget } = attempts;
  const { data, functions, solvers } = curve;
  const { layout, point } = parameters;
  if (!always && (first.solved.status === 'bad-start' || !isDoubtful(data, first))) return first;
  const found: number[][] = Array.from(point, () => []);
  for (const { members, places } of curve.batches) {
    if (budget.isSpent) return first;
    const [lower, upper] = [parameters.lower, parameters.upper].map((bounds) =>
      bounds.map((bound, j) => (places.includes(j) ? bound : point[j])),
    );
    const alone = new Attempts(
      new Curve(functions, pickRows(data, members), solvers),
      { ...parameters, lower, upper },
      budget,
    );
    // These fits are of other data, so they are no progress to report, and reach no target.
    const own = {
      ...settings,
      lower: pack(layout, lower),
      upper: pack(layout, upper),
      onIteration: undefined,
      control: { ...(settings.control as object), target: undefined },
    };
    const best = yield* persist(alone, yield* alone.run(pack(layout, point), own), own, always);
    const estimate = flatten(layout, best.solved.par);
    for (const j of places) found[j].push(estimate[j]);
  }
  if (budget.isSpent) return first;
  const medians = Float64Array.from(found, (values) => values.sort((a, b) => a - b)[values.length >> 1]);
  const next = yield* attempts.run(pack(layout, medians), settings);
  return isBetter(next, first, 0) ? next : first;
}
