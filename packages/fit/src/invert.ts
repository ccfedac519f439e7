// x from y: calibration.
import { OptxError } from '@optx/core';
import { isList, mustBe } from '@optx/core/toolkit';
import { rootBetween } from '@optx/roots';
import { profileQuantity, profilerOf } from './courses.js';
import { estimateOf, propagate } from './delta.js';
import type { DeriveOptions } from './derive.js';
import { curveOf, noiseOf, readGroups } from './new-points.js';
import { readChoice, readLevel, readOptions } from './options.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import { run } from './steps.js';
import type { CurveFit, Estimate } from './types.js';

/** The options of {@link invert}. */
export interface InvertOptions extends DeriveOptions {
  /** `'confidence'`, the default, takes y as exact. `'prediction'` takes it as a new observation, with its own scatter. */
  interval?: 'confidence' | 'prediction';
  /** Where to look for x. Default: in the range of the data, and failing that beyond it. */
  between?: readonly [lower: number, upper: number];
  /** The label of the curve, if the fit had `groups`. */
  group?: string | number;
  /** The standard deviation of the new observation, if the fit had one `sigma` for each row. */
  sigma?: number;
  /** The weight of the new observation, such as the number of readings of which it is the mean. */
  weights?: number;
}

// The range is scanned in so many steps, and at so many of the data's own x.
const SCAN = 100;
// Enough doublings to go from the last digit of x to far beyond it.
const MOST_DOUBLINGS = 80;
// The first step of a search for a crossing, and of the slope there, as a fraction of the gap between neighbouring x.
const FIRST_STEP = 1e-4;

type Miss = (x: number) => number;

/** The crossing nearest to `from`, by steps that double on both sides; NaN if there is none. */
function crossingNear(miss: Miss, from: number, firstStep: number, [least, most]: readonly number[]): number {
  const here = miss(from);
  if (here === 0) return from;
  const sides = [-1, 1].map((sign) => ({ at: from, step: sign * firstStep }));
  for (let doublings = 0; doublings < MOST_DOUBLINGS; doublings++) {
    for (const side of sides) {
      const next = Math.min(Math.max(side.at + side.step, least), most);
      const there = miss(next);
      if (there * here < 0) return rootBetween(miss, Math.min(side.at, next), Math.max(side.at, next));
      // Where the curve ends, as a dose-response does at 0, the steps close in on the edge.
      if (Number.isFinite(there)) Object.assign(side, { at: next, step: 2 * side.step });
      else side.step /= 4;
    }
  }
  return NaN;
}

/** Places that show every turn of the curve that the data could. */
function gridOf(data: number[], [least, most]: readonly number[]): number[] {
  const own = [...new Set(data)].filter((x) => x > least && x < most).sort((a, b) => a - b);
  const even = Array.from({ length: SCAN + 1 }, (_, k) => least + (k / SCAN) * (most - least));
  const stride = Math.ceil(own.length / SCAN);
  return [...new Set([...even, ...own.filter((_, k) => k % stride === 0)])].sort((a, b) => a - b);
}

function readBetween(given: unknown): number[] | undefined {
  if ((given ?? null) === null) return undefined;
  const ends = (isList(given) ? Array.from(given) : []) as number[];
  const isRange = ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1];
  return isRange ? ends : mustBe('invalid-argument', 'between', '[lower, upper], both finite', given);
}

/** The one x at which `miss` is 0. It throws if there are several, or none. */
function onlyCrossing(miss: Miss, grid: number[], limits: readonly number[], y: number): number {
  const misses = grid.map(miss);
  const crossings = grid.flatMap((x, k) =>
    misses[k] === 0 ? [x] : misses[k] * misses[k + 1] < 0 ? [rootBetween(miss, x, grid[k + 1])] : [],
  );
  if (crossings.length > 1) {
    const places = crossings.slice(0, 2).map((x) => x.toPrecision(4));
    throw new OptxError(
      'invalid-argument',
      `The curve is ${y} at both ${places.join(' and ')}. Choose one with between: [lower, upper].`,
    );
  }
  const nearerEnd = Math.abs(misses[0]) < Math.abs(misses[grid.length - 1]) ? 0 : grid.length - 1;
  const x = crossings[0] ?? crossingNear(miss, grid[nearerEnd], (grid[1] - grid[0]) / 2, limits);
  if (Number.isNaN(x))
    throw new OptxError('invalid-data', `The curve does not reach y = ${y}. Give a y within its range.`);
  return x;
}

/** The x at which the fitted curve has the height `y`, with its standard error and interval. */
export function invert<P>(fit: CurveFit<P>, y: number, options?: InvertOptions): Estimate {
  const read = readFit(fit as CurveFit<unknown>);
  const { curve, source } = curveOf(read, 'invert', true);
  if (source.solvers.isAsync || typeof curve.data.x[0] !== 'number')
    throw new OptxError(
      'unsupported',
      'invert needs a plain model of one number x. Use derive with a function that solves for x.',
    );
  if (!Number.isFinite(y)) mustBe('invalid-data', 'y', 'a finite number', y);
  const given = readOptions(options, [
    'level',
    'method',
    'signal',
    'interval',
    'between',
    'group',
    'sigma',
    'weights',
  ]);
  const critical = criticalValue(read, readLevel(given.level));
  const isProfile = readChoice(given.method, 'method', ['wald', 'profile']) === 'profile';
  const isNew = readChoice(given.interval, 'interval', ['confidence', 'prediction']) === 'prediction';
  if (isProfile && isNew)
    mustBe('invalid-argument', 'method', "'wald' for interval: 'prediction'", given.method);
  const groups = readGroups(curve, given.group, 1);
  const between = readBetween(given.between);
  const limits = between ?? [-Infinity, Infinity];
  const missFor =
    (par: unknown): Miss =>
    (x) =>
      run(curve.heightsAt([x], groups, par))[0] - y;

  const data = curve.data.x as number[];
  const grid = gridOf(
    data,
    between ?? [data.reduce((a, b) => Math.min(a, b)), data.reduce((a, b) => Math.max(a, b))],
  );
  const miss = missFor(structuredClone(read.par));
  const value = onlyCrossing(miss, grid, limits, y);
  const after = grid.findIndex((x) => x > value);
  const step =
    FIRST_STEP * (after > 0 ? grid[after] - grid[after - 1] : Math.abs(value) || grid[1] - grid[0]);
  const slope =
    (miss(value + step) - miss(value - step)) / (2 * step) || (miss(value + step) - miss(value)) / step;

  // By the implicit function theorem, x's error is that of the height at x, over the slope.
  const { variances } = run(propagate(read, (par) => [missFor(par)(value)]));
  const noise = isNew ? noiseOf(read, source, given, 1)[0] : 0;
  const wald = estimateOf(value, (variances[0] + noise) / slope ** 2, critical);
  if (!isProfile) return wald;
  const quantity = (par: unknown): number =>
    crossingNear(missFor(par), value, step / FIRST_STEP / 10, limits);
  const refitter = profilerOf(read, 'invert', false, given.signal);
  const [below, above] = run(profileQuantity(refitter, quantity, wald.standardError, critical));
  return { ...wald, lower: below.end, upper: above.end };
}
