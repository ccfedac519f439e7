// Single parameters of which the model leaves a doubt: one whose size may be wrong, or one that may lie on a tail.
import type { Routine } from '../contract/requests.js';
import { setLength } from '../derivatives/cache.js';
import { enlargeSizes } from '../derivatives/sizes.js';
import type { Candidate, LocalModel } from './candidate.js';
import { runawaysOf } from './divergence.js';
import { FEW_PARAMETERS, IDLE, UNMOVED, WEAK_CURVATURE } from './thresholds.js';

// Each takes dozens of calls to walk, and all have been probed before.
const MOST_IDLE = 3;
// In sizes: every difference would step across a parameter this small.
const VANISHED = 1e-12;

/** The parameters that hardly change the value over their sizes, the idlest first. */
function idleIn({ tolerance }: Candidate, { responses }: LocalModel): number[] {
  const idle = [...responses.keys()].filter((i) => responses[i] < IDLE * tolerance);
  return idle.sort((i, j) => responses[i] - responses[j]);
}

/** Corrects, for this check, each size that is far too small or too large at the candidate. Says whether one was. */
export function* correctSizes(candidate: Candidate, model: LocalModel): Routine<boolean> {
  const { context, x, value, tolerance } = candidate;
  const { gradient } = model;
  const site = { context, x, value, gradient, wanted: 1000 * IDLE * tolerance };
  const hasGrown = yield* enlargeSizes(site, idleIn(candidate, model));
  // One that has all but vanished, and yet matters at its own magnitude, is on a logarithmic scale.
  const isVanished = (i: number): boolean => x[i] !== 0 && Math.abs(x[i]) < VANISHED * context.size(x, i);
  function* matters(isDoubled: (i: number) => boolean): Routine<boolean> {
    const doubled = x.map((at, i) => (isDoubled(i) ? 2 * at : at));
    return Math.abs((yield context.value(doubled, true)) - value) > IDLE * tolerance;
  }
  const vanished = [...x.keys()].filter(isVanished);
  if (vanished.length === 0 || !(yield* matters(isVanished))) return hasGrown;
  for (const i of vanished.slice(0, FEW_PARAMETERS))
    if (yield* matters((j) => j === i)) setLength(context, i, Math.abs(x[i]));
  return true;
}

/** The few parameters that may lie on a tail or in a valley, which products cannot follow. */
export function doubtedIn(candidate: Candidate, model: LocalModel): number[] {
  const { context, x } = candidate;
  const { responses } = model;
  const firmest = responses.reduce((most, response, i) => (response > responses[most] ? i : most), 0);
  const all = [...x.keys()];
  const weak = all.filter((i) => responses[i] < WEAK_CURVATURE * responses[firmest]);
  const unmoved = all.filter((i) => Math.abs(x[i] - context.start[i]) < UNMOVED * context.size(x, i));
  // These signs are telling only where few parameters show them.
  const signs = [weak, unmoved, model.doubted ?? []];
  const doubted = [
    idleIn(candidate, model).slice(0, MOST_IDLE),
    runawaysOf(context).slice(0, FEW_PARAMETERS),
    ...signs.filter((list) => list.length <= FEW_PARAMETERS),
  ].flat();
  // One that matters keeps the function from being level in all of them.
  return doubted.length ? [...new Set([...doubted, firmest])] : [];
}
