// A step that meets the strong Wolfe conditions: Moré and Thuente (1994), ACM TOMS 20, 286.
// Departure from the paper: a trial whose value or slope is not finite becomes the far end of the interval.

import type { Request, Routine } from '../contract/requests.js';
import { clamp } from '../math/vectors.js';

/** A step with the value and the slope there. */
export interface LinePoint {
  /** How far along the line it lies. */
  step: number;
  /** The value there. */
  value: number;
  /** The derivative along the line. */
  slope: number;
}

/** The line to search. The solver keeps the vectors, so that it can use its own kernels. */
export interface SearchLine {
  /** The request for the value at this step, which also leaves the gradient there. */
  evaluate(step: number): Request;
  /** The slope along the line at the step last evaluated. */
  slope(): number;
}

/** What the search must achieve. */
export interface WolfeConditions {
  /** The share of the decrease that the first slope promises. Usually 1e-4. */
  decrease: number;
  /** The share of the first slope's size that may remain: 0.9 for quasi-Newton methods, 0.1 for conjugate gradients. */
  curvature: number;
  /** The most evaluations. */
  maxTrials: number;
}

// The paper's safeguards: how fast an open interval grows, and how fast a closed one must shrink.
const LEAST_GROWTH = 1.1;
const MOST_GROWTH = 4;
const LEAST_SHRINKAGE = 0.66;
// After a value that is not finite or is enormous, interpolation says little; this share of the way is tried.
const RETREAT = 0.1;

/** The minimiser of the cubic through two points, or NaN if it has none. */
function cubicMinimizer(a: LinePoint, b: LinePoint): number {
  const theta = a.slope + b.slope - (3 * (a.value - b.value)) / (a.step - b.step);
  const scale = Math.max(Math.abs(theta), Math.abs(a.slope), Math.abs(b.slope));
  const gamma =
    Math.sign(b.step - a.step) *
    scale *
    Math.sqrt((theta / scale) ** 2 - (a.slope / scale) * (b.slope / scale));
  return a.step + ((b.step - a.step) * (gamma - a.slope + theta)) / (b.slope - a.slope + 2 * gamma);
}

/** The next trial, by the four cases of the paper's section 4. `far` is absent until the minimum is bracketed. */
function nextTrial(low: LinePoint, trial: LinePoint, far: LinePoint | undefined): number {
  const span = trial.step - low.step;
  const cubic = cubicMinimizer(low, trial);
  if (trial.value > low.value) {
    const quadratic =
      low.step - (low.slope * span * span) / (2 * (trial.value - low.value - low.slope * span));
    const step =
      Math.abs(cubic - low.step) < Math.abs(quadratic - low.step) ? cubic : (cubic + quadratic) / 2;
    return (step - low.step) / span > RETREAT ** 3 ? step : low.step + RETREAT ** 3 * span;
  }
  const secant = low.step + (span * low.slope) / (low.slope - trial.slope);
  const distance = (step: number): number => Math.abs(step - trial.step);
  if (trial.slope * Math.sign(low.slope) < 0) return distance(cubic) >= distance(secant) ? cubic : secant;
  const limit = far
    ? trial.step + LEAST_SHRINKAGE * (far.step - trial.step)
    : trial.step + MOST_GROWTH * span;
  if (Math.abs(trial.slope) >= Math.abs(low.slope)) return far ? cubicMinimizer(trial, far) : limit;
  const onward = (cubic - trial.step) * span > 0 ? distance(cubic) : Infinity;
  const reach = far
    ? Math.min(onward, distance(secant))
    : Math.max(onward, distance(secant), LEAST_GROWTH * Math.abs(span));
  return trial.step + Math.sign(span) * Math.min(reach, distance(limit));
}

/**
 * Searches from `origin` (step 0, with a negative slope), trying `firstStep` first and never passing `longestStep`.
 * Failing the conditions it returns the lowest point found, which is `origin` if there is none.
 * Any other point that it returns is the one last evaluated.
 */
export function* wolfeSearch(
  line: SearchLine,
  origin: LinePoint,
  firstStep: number,
  longestStep: number,
  { decrease, curvature, maxTrials }: WolfeConditions,
): Routine<LinePoint> {
  const neededSlope = decrease * origin.slope;
  // Until a step has enough decrease and a rising slope, the paper works on the value less the needed decrease.
  let tilt = neededSlope;
  const tilted = ({ step, value, slope }: LinePoint): LinePoint => ({
    step,
    value: value - tilt * step,
    slope: slope - tilt,
  });
  let low = origin;
  let trial = origin;
  let far: LinePoint | undefined;
  let width = Infinity;
  let widthBefore = Infinity;
  let step = Math.min(firstStep, longestStep);
  for (let trials = 0; trials < maxTrials; trials++) {
    const value = yield line.evaluate(step);
    trial = { step, value, slope: value < Infinity ? line.slope() : NaN };
    if (Number.isFinite(trial.slope)) {
      const enough = value <= origin.value + neededSlope * step;
      if (enough && Math.abs(trial.slope) <= -curvature * origin.slope) return trial;
      if (enough && step === longestStep && trial.slope < 0) return trial;
      if (enough && trial.slope >= 0) tilt = 0;
      step = nextTrial(tilted(low), tilted(trial), far && tilted(far));
      if (tilted(trial).value > tilted(low).value) far = trial;
      else [low, far] = [trial, (trial.slope - tilt) * (low.step - trial.step) < 0 ? low : far];
    } else {
      far = trial;
      step = low.step + RETREAT * (far.step - low.step);
    }
    if (far) {
      const share = (step - low.step) / (far.step - low.step);
      const newWidth = Math.abs(far.step - low.step);
      if (!(share > 0 && share < 1) || newWidth >= LEAST_SHRINKAGE * widthBefore)
        step = (low.step + far.step) / 2;
      [widthBefore, width] = [width, newWidth];
      // No step in the interval could change the value by more than its rounding.
      if (
        newWidth * -origin.slope <= Number.EPSILON * Math.abs(low.value) ||
        step === low.step ||
        step === far.step
      )
        break;
    }
    step = clamp(step, 0, longestStep);
  }
  if (!(low.value < origin.value)) return origin;
  if (low !== trial) yield line.evaluate(low.step);
  return low;
}
