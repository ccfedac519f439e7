// Minimising a function that does not repeat itself: a trust region on response surfaces, after Chang, Hong and Wan
// (2013), INFORMS J. Comput. 25, 230. Departures: every draw near the centre counts, however old; and the region is an
// ellipsoid, kept as wide as a quadratic fits to within the noise, since wide samples give the most exact slopes.
import {
  type Context,
  clamp,
  diagonalize,
  dot,
  enlargeSizes,
  type Outcome,
  type Routine,
  type Run,
  randomStream,
  zeros,
} from '@optx/core/toolkit';
import type { Draws } from './draws.js';
import { Region } from './region.js';
import { coefficientCount, fitSurface, type Surface } from './surface.js';

// In radii.
const LONGEST_STEP = 1.2;
// The most that an axis changes in one iteration.
const MOST_STRETCH = 1.6;
// In standard deviations of the noise: the least rise along an axis that shows its curvature, and a rise so ample that
// a wider region would add little.
const LEAST_RISE = 3;
const AMPLE_RISE = 50;
// In standard deviations: a change whose size one draw tells well.
const CLEAR_EFFECT = 300;
// In standard deviations: the expected distance from the least value at which the search ends.
const NEAR_ENOUGH = 0.02;
// Of the variance of the draws: a surface that leaves more unexplained is not fit to steer by.
const POOR_FIT = 0.1;
// The most draws that enter a fit, for each of its coefficients.
const MOST_DRAWS_EACH = 200;

const WITHIN_NOISE: Outcome = {
  status: 'converged',
  reason: 'within-noise',
  message: 'Converged: fn is noisy, and a surface fitted to many draws promises no gain beside that noise.',
};

function* drawInto(context: Context, draws: Draws, points: Float64Array[]): Routine<number> {
  const values: number[] = [];
  function* draw(k: number): Routine {
    values[k] = yield context.value(points[k]);
  }
  yield context.batch(points.length, 1, draw);
  points.forEach((x, k) => {
    draws.add(x, values[k]);
  });
  return values.filter((value) => value === Infinity).length;
}

/** Pairs of opposite points in the unit ball. Their radii vary, so that a cubic cannot pass for a slope. */
function design(n: number, count: number, random: () => number): Float64Array[] {
  const normal = (): number => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const points: Float64Array[] = [];
  while (points.length < count) {
    const u = zeros(n).map(normal);
    const scale = (0.5 + random() / 2) / Math.sqrt(dot(u, u));
    points.push(
      u.map((part) => scale * part),
      u.map((part) => -scale * part),
    );
  }
  return points.slice(0, count);
}

/** The factor on the whole region, from how well the surface fits and whether its least point lies within. */
function overallStretch(surface: Surface, draws: Draws, isTravelling: boolean, rise: number): number {
  const { noise } = draws;
  const { variance, spread } = surface;
  const misfit = draws.misfitOf(surface);
  if (misfit > POOR_FIT * spread) return 1 / MOST_STRETCH;
  if (isTravelling) return misfit > (POOR_FIT * spread) / 10 ? 1 : MOST_STRETCH;
  if (misfit > 0) return clamp(Math.cbrt(noise / Math.sqrt(variance)), 1 / MOST_STRETCH, 1);
  return rise < AMPLE_RISE * noise ? 1.1 : 1;
}

/** Moves and reshapes the region by the surface. Returns the expected excess of the centre's value over the least. */
function advance(region: Region, surface: Surface, draws: Draws): number {
  const { gradient, hessian, slopeVariance } = surface;
  const n = gradient.length;
  const { noise } = draws;
  const axes = diagonalize(hessian, n);
  region.turn(axes);
  const slopes = axes.map((axis) => dot(axis, gradient));
  const curvatures = axes.map((_, k) => hessian[k * n + k]);
  const slopeError = Math.max(noise, Math.sqrt(surface.variance)) * Math.sqrt(slopeVariance);
  const damping = Math.max(
    2 * slopeError,
    Math.hypot(...slopes.map((slope, k) => (Math.abs(slope) > LONGEST_STEP * curvatures[k] ? slope : 0))) /
      LONGEST_STEP,
  );
  const step = region.leastPoint(
    slopes,
    curvatures.map((curvature) => Math.max(curvature, damping)),
  );
  const length = Math.hypot(...step);
  region.centre = region.pointAt(step.map((part) => part * Math.min(1, LONGEST_STEP / length)));

  // A slope that is left after the step holds the centre on a bound.
  const rises = curvatures.map((curvature, k) =>
    Math.max(
      Math.abs(curvature) / 2 + (length < 0.5 ? Math.abs(slopes[k] + curvature * step[k]) : 0),
      slopeError,
    ),
  );
  const typical = Math.exp(rises.reduce((sum, rise) => sum + Math.log(rise), 0) / n);
  const overall = overallStretch(surface, draws, length > 0.7, typical);
  let excess = -step.reduce((sum, part, k) => sum + part * (slopes[k] + (curvatures[k] * part) / 2), 0);
  rises.forEach((rise, k) => {
    const wanted = Math.max(overall * (typical / rise) ** 0.25, Math.sqrt((LEAST_RISE * noise) / rise));
    const isLongest = region.stretch(k, clamp(wanted, 1 / MOST_STRETCH, MOST_STRETCH));
    // An axis that is level over its greatest length has nothing to gain.
    if (curvatures[k] < -8 * slopeError * Math.sqrt(n) && rise <= Math.abs(curvatures[k])) excess = Infinity;
    else if (!isLongest) excess += slopeError ** 2 / (4 * rise);
  });
  return surface.freedom > n && overall >= 1 ? excess : Infinity;
}

/** Probes each parameter until its effect stands clear of the noise, and says whether that took far more than its size. */
function hasIdleSize(context: Context, { noise }: Draws): Routine<boolean> {
  const { x, value } = context.best;
  const at = { context, x: x.slice(), value, gradient: zeros(x.length), noise, wanted: CLEAR_EFFECT * noise };
  return enlargeSizes(at, [...x.keys()]);
}

/** Minimises the mean of a noisy function. The best point of the run is always the centre, with its latest draw. */
export function* searchNoisy(run: Run, draws: Draws): Routine<Outcome> {
  const { context, budget } = run;
  const { n, problem } = context;
  let region = new Region(context, context.start.slice());
  const random = randomStream(problem.control.seed);
  const coefficients = coefficientCount(n);
  for (let settled = 0, spent = 0; settled < 2; ) {
    // Later draws add less and less, so they come in larger batches. The last centre needs a draw of its own.
    const wanted = Math.max(2 * n + 2, coefficients / 3, spent / 10);
    const count = Math.ceil(clamp(budget.maxfeval - budget.calls - 1, 1, wanted));
    spent += count;
    const failures = yield* drawInto(
      context,
      draws,
      design(n, count, random).map((u) => region.pointAt(u)),
    );
    const surface = fitSurface(draws.around(region, MOST_DRAWS_EACH * coefficients), n);
    if (surface) draws.learnFrom(surface);
    const last = region.centre;
    const excess = surface ? advance(region, surface, draws) : Infinity;
    const first = yield* run.moveBest(region.centre);
    if (first === Infinity) region.centre = last;
    else draws.addPair(region.centre, first, yield context.value(region.centre));
    if (first === Infinity || failures > count / 4)
      for (let k = 0; k < n; k++) region.stretch(k, 1 / MOST_STRETCH ** 2);
    settled = excess < NEAR_ENOUGH * draws.noise ? settled + 1 : 0;
    if (settled === 2 && (yield* hasIdleSize(context, draws))) {
      region = new Region(context, region.centre);
      settled = 0;
    }
    yield context.iteration();
  }
  return WITHIN_NOISE;
}
