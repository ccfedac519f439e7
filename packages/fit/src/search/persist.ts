// What a curve fit does when its first run fails or looks wrong: search for a better start, and run again from there.
import { pack } from '@optx/core/toolkit';
import { readLoss } from '@optx/lsq';
import type { Attempt, Attempts } from '../attempts.js';
import type { Settings } from '../budget.js';
import { withoutConstraints } from '../constraints.js';
import type { Data } from '../data.js';
import { isPoor, mayMissWave, missesShape } from '../goodness.js';
import { freeOf } from '../parameters.js';
import type { Steps } from '../steps.js';
import { Search, type Trial } from './search.js';

// Finding the linear parameters takes calls in proportion to their number, and so does each trial.
const MOST_PARAMETERS = 40;
// A decrease by a smaller fraction of the value counts as a tie.
const TIE = 1e-7;
// To displace a sound minimum that the user's start led to, another must lower the sum of squares by this many times
// the variance of one observation. The best of many trials gains a few variances by chance.
const SIGNIFICANT = 10;
const MOST_FINE_ROUNDS = 3;
// A sound fit that explains most of the data is seldom bettered: its pattern is more often the model's own lack of fit.
// The search then has so many passes over the data, until it does find something.
const SECOND_LOOK = 6000;
// A result tells these two findings of the check only in its message.
const LEVEL = 'level here';
const RUNNING_AWAY = 'Running away';

// This replaces the solver's advice to try another start, which the search has just done.
const ADVICE = 'Other starts did no better. Add bounds, fix a parameter or simplify the model.';

const isSound = ({ solved, uncertainty }: Attempt): boolean => solved.converged && !uncertainty?.deficiency;

/** Whether a run failed, left a parameter undetermined, or left something in its residuals. */
export const isDoubtful = (data: Data, attempt: Attempt): boolean =>
  !isSound(attempt) || missesShape(data, attempt.residuals) || mayMissWave(data, attempt.residuals);

/** Whether `next` should displace `best`. A sound one gives way only to a gain of `margin` variances. */
export function isBetter(next: Attempt, best: Attempt, margin: number): boolean {
  const [value, old] = [next.solved.value, best.solved.value];
  if (!Number.isFinite(old)) return Number.isFinite(value);
  if (isSound(next) && !isSound(best)) return value <= old * (1 + TIE);
  if (next.solved.converged && !best.solved.converged) return value <= old * (1 + TIE);
  return value < old * (1 - TIE) - (isSound(best) ? (margin * value) / next.residuals.length : 0);
}

/** Whether the solver's check found the value level, and found no parameter running away. */
const isLevel = ({ solved }: Attempt): boolean =>
  solved.reason === 'plateau' && solved.message.includes(LEVEL) && !solved.message.includes(RUNNING_AWAY);

/** The best fit that can be found after `first`. With `always`, the search runs even if nothing looks wrong. */
export function* persist(
  attempts: Attempts,
  first: Attempt,
  settings: Settings,
  always: boolean,
): Steps<Attempt> {
  const { curve, parameters, budget } = attempts;
  const { status, reason, value } = first.solved;
  const isFinal = status === 'bad-start' || reason === 'wrong-gradient' || reason === 'target' || value === 0;
  const free = freeOf(parameters).length;
  if (
    budget.isSpent ||
    !free ||
    free > MOST_PARAMETERS ||
    !(always || (!isFinal && isDoubtful(curve.data, first)))
  )
    return first;

  let best = first;
  function* runFrom(start: unknown): Steps<void> {
    if (budget.isSpent) return;
    const next = yield* attempts.run(start, settings);
    if (!isBetter(next, best, best === first && !always ? SIGNIFICANT : 0)) return;
    best = next;
    search.passesLeft = Infinity;
  }
  const runFromTrial = ({ point }: Trial): Steps<void> => runFrom(pack(parameters.layout, point));

  const search = new Search(curve, parameters, budget, settings, readLoss(settings));
  if (!always && isSound(first) && !isPoor(curve.data, first.residuals)) search.passesLeft = SECOND_LOOK;
  /** Runs from the points that the search finds. Returns true if there is nothing to find, as the curve is linear. */
  function* runFromTrials(): Steps<boolean> {
    if ((yield* search.separate()) === 0 && first.solved.converged) return true;
    let trial = yield* search.coarsely();
    if (trial.value < Infinity) yield* runFromTrial(trial);
    const wantsMore = (): boolean =>
      isDoubtful(curve.data, best) || (always && isPoor(curve.data, best.residuals));
    for (let round = 0; round < MOST_FINE_ROUNDS && wantsMore(); round++) {
      const finer = yield* search.finely(trial);
      if (!(finer.value < trial.value * (1 - 1000 * TIE))) break;
      trial = finer;
      yield* runFromTrial(trial);
    }
    return false;
  }
  if (yield* budget.unlessInterrupted(runFromTrials())) return first;
  const { automatic } = curve.solvers;
  if (automatic && !best.solved.converged && status !== 'bad-start' && !budget.isSpent) {
    const start = pack(parameters.layout, parameters.point);
    const other = yield* budget.run((within) => curve.solve(start, within), {
      ...settings,
      method: automatic,
    });
    if (other.value <= best.solved.value * (1 + TIE)) yield* runFrom(other.par);
  }
  // A level point that no search could leave is a minimum that is not unique. The run from the user's start must have
  // ended level too: a run from a trial cannot tell whether the search ran away to that trial.
  if (!budget.isSpent && isLevel(first) && isLevel(best) && !missesShape(curve.data, best.residuals)) {
    const message = 'Converged: the value is level here, and a search found no better point.';
    const solved = { ...best.solved, status: 'converged', converged: true, convergence: 0, message } as const;
    best = yield* attempts.assess(solved, settings);
  }
  if (!budget.isSpent && best.solved.status === 'stalled')
    best.solved.message = best.solved.message.replace(/Go on from par[^.]*\.|Try another start\./, ADVICE);
  if (search.thrown) {
    const message = `The model threw at a point that the search for a start tried: ${search.thrown.error}`;
    best.solved.warnings.push({ code: 'model-threw', message });
  }
  return best;
}

/** The same under constraints. The search ignores them, and the best free fit is one more start. */
export function* persistWithin(
  attempts: Attempts,
  first: Attempt,
  settings: Settings,
  always: boolean,
): Steps<Attempt> {
  const { curve, parameters, budget } = attempts;
  if (budget.isSpent || !(always || (first.solved.status !== 'bad-start' && isDoubtful(curve.data, first))))
    return first;
  // Its points break the constraints, so they are no progress to report, and reach no target.
  const control = { ...(settings.control as object), target: undefined };
  const loose = { ...withoutConstraints(settings), method: undefined, onIteration: undefined, control };
  const start = pack(parameters.layout, parameters.point);
  const free = yield* persist(attempts, yield* attempts.run(start, loose), loose, always);
  if (budget.isSpent) return first;
  const next = yield* attempts.run(free.solved.par, settings);
  if (!next.solved.converged) return first;
  return !first.solved.converged || isBetter(next, first, 0) ? next : first;
}
