// A curve fit that stalls because some parameters improve it without end. The others have settled, and keep their errors.
import { clamp, dot, flatten, pack } from '@optx/core/toolkit';
import type { Attempts } from './attempts.js';
import type { Finished } from './curve-stages.js';
import { missesShape, totalSquares } from './goodness.js';
import { interiorOf } from './parameters.js';
import type { Steps } from './steps.js';

// A curve that leaves this fraction of y's variance is exact.
const EXACT = 1e-12;
// A parameter that runs away has an error of over this many times itself, and yet matters if it is cut by as much.
const VAGUE = 100;

/** The run, with errors for the parameters that have settled and a message that names the others. */
export function* withRunaways(attempts: Attempts, finished: Finished): Steps<Finished> {
  const { curve, parameters, budget } = attempts;
  const { solved, residuals, settings } = finished;
  const { layout, lower, upper } = parameters;
  if (solved.status !== 'stalled' || budget.isSpent) return finished;
  const squares = dot(residuals, residuals);
  const least = EXACT * totalSquares(curve.data);
  if (!(solved.reason === 'plateau' || squares <= least) || missesShape(curve.data, residuals))
    return finished;
  const { uncertainty } = yield* attempts.assess({ ...solved, converged: true }, settings);
  if (!uncertainty) return finished;

  const point = flatten(layout, solved.par);
  const variance = Math.max(squares / residuals.length, least);
  const open: number[] = [];
  const interior = interiorOf(solved.bdmsk);
  for (const [k, j] of interior.entries()) {
    if (uncertainty.isUndetermined(k)) open.push(k);
    else if ((settings.loss ? 1 : variance) * uncertainty.covariance(k, k) > (VAGUE * point[j]) ** 2) {
      const cut = pack(layout, point.slice().fill(clamp(point[j] / VAGUE, lower[j], upper[j]), j, j + 1));
      const there = yield* budget.call((context) => curve.perform(curve.residuals(cut, context)));
      if (there && !(dot(there, there) < squares + variance)) open.push(k);
    }
  }
  if (!open.length) return finished;
  const names = open.map((k) => solved.names[interior[k]]).join(', ');
  const message = `The data set no limit to ${names}; there may be no finite optimum. Add bounds, fix a parameter or simplify the model.`;
  return {
    ...finished,
    solved: { ...solved, reason: 'plateau', message },
    uncertainty: { ...uncertainty, isUndetermined: (k) => open.includes(k), deficiency: open.length },
  };
}
