// The runs that make up a curve fit: one from the start, a search if that disappoints, and then the refinements that
// need a good fit to begin from.
import { pack } from '@optx/core/toolkit';
import { type LossName, nextScale, readLoss, suitableScale } from '@optx/sparse/squares';
import { type Attempt, Attempts } from './attempts.js';
import type { Settings } from './budget.js';
import { isConstrained } from './constraints.js';
import { Curve } from './curve.js';
import { withinBounds } from './parameters.js';
import { runByGroup } from './search/by-group.js';
import { persist, persistWithin } from './search/persist.js';
import type { Steps } from './steps.js';

/** The last run, and the options that it had. */
export interface Finished extends Attempt {
  settings: Settings;
}

/** The scale that suits the start: so wide, after a poor one, that the first fit is nearly by least squares. */
function* firstScale({ curve, parameters, budget }: Attempts, given: Settings): Steps<number> {
  const start = pack(parameters.layout, withinBounds(parameters));
  const residuals = yield* budget.call((context) => curve.perform(curve.residuals(start, context)));
  return residuals?.every(Number.isFinite) ? suitableScale(given.loss as LossName, residuals) : 1;
}

/** Fits with the loss's scale taken from the residuals, again and again until both settle (Huber, 1981, section 7.8). */
function* rescale(attempts: Attempts, first: Finished): Steps<Finished> {
  const loss = first.settings.loss as LossName;
  let last = first;
  for (let round = 0; last.solved.converged && !attempts.budget.isSpent; round++) {
    const lossScale = nextScale(loss, last.residuals, Number(last.settings.lossScale), round);
    if (!lossScale) break;
    const settings = { ...first.settings, lossScale };
    last = { ...(yield* attempts.run(last.solved.par, settings)), settings };
  }
  return last;
}

/** Fits the curve from `start`. `search` is the user's option. */
export function* runStages(
  attempts: Attempts,
  start: unknown,
  given: Settings,
  search: boolean | undefined,
): Steps<Finished> {
  const { curve, parameters, budget } = attempts;
  const findsScale = given.lossScale === 'auto';
  readLoss({ ...given, lossScale: findsScale ? 2 : given.lossScale });
  const settings: Settings = findsScale
    ? { ...given, lossScale: yield* firstScale(attempts, given) }
    : { ...given };
  // Errors in x hide which parameters are linear, so the search goes without them.
  const ordinary = curve.data.xSigma
    ? new Attempts(
        new Curve(curve.functions, { ...curve.data, xSigma: undefined }, curve.solvers),
        parameters,
        budget,
      )
    : attempts;
  const searches = search ?? given.method === undefined;
  let best: Attempt;
  if (searches && curve.batches.length > 1 && !curve.data.correlation && !isConstrained(given)) {
    best = yield* runByGroup(ordinary, start, settings, !!search);
  } else {
    best = yield* ordinary.run(start, settings);
    if (searches)
      best = yield* (isConstrained(given) ? persistWithin : persist)(ordinary, best, settings, !!search);
  }
  if (ordinary !== attempts) best = yield* attempts.run(best.solved.par, settings);
  return findsScale ? yield* rescale(attempts, { ...best, settings }) : { ...best, settings };
}
