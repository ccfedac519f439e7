// How promising a point is: the logarithm of its expected improvement, as in Ament and others (2023), "Unexpected
// improvements to expected improvement", NeurIPS 36, times its chance of not failing, as in Gelbart, Snoek and Adams
// (2014), "Bayesian optimization with unknown constraints", UAI 30. Pending points are believed to have their expected
// values: Ginsbourger, Le Riche and Carraro (2010), "Kriging is well-suited to parallelize optimization".
import { normal } from '@optx/distributions';
import type { Axis } from './cube.js';
import { type Belief, fitProcess, type Process } from './process.js';

/** A finished trial. Lower values are better, and a failure has Infinity. */
export interface Outcome {
  point: Float64Array;
  value: number;
}

// The time of a fit grows as the cube of its trials, so no more than these are modelled.
const MOST_MODELLED = 150;
const MOST_PENDING = 100;
const LEADERS = 3;
// Below this, the two terms of the expected improvement cancel, and its asymptote takes over.
const FAR_TAIL = -20;
// Values often fall right up to where trials fail, and the improvement expected beyond then outweighs any odds. So a
// point with less than this share of the leader's chance of success ranks below all others.
const SAFE_SHARE = 0.9;
const UNSAFE = -1e100;

const byValue = (a: Outcome, b: Outcome): number => a.value - b.value || 0;

/** The trials to model: half the best, a quarter the latest, and a quarter spread evenly over the others. */
function selected(outcomes: Outcome[]): Outcome[] {
  if (outcomes.length <= MOST_MODELLED) return outcomes;
  const best = [...outcomes].sort(byValue).slice(0, MOST_MODELLED / 2);
  const chosen = new Set([...best, ...outcomes.slice(-MOST_MODELLED / 4)]);
  const others = outcomes.filter((outcome) => !chosen.has(outcome));
  const room = MOST_MODELLED - chosen.size;
  for (let k = 0; k < room; k++) chosen.add(others[Math.floor((k * others.length) / room)]);
  return [...chosen];
}

function logImprovement({ mean, variance }: Belief, best: number): number {
  const spread = Math.sqrt(variance);
  const z = (best - mean) / spread;
  const logDensity = normal.logDensity(z);
  if (z < FAR_TAIL) return Math.log(spread / (z * z + 3)) + logDensity;
  return Math.log(spread * (Math.exp(logDensity) + z * normal.cdf(z)));
}

/** The logarithm of the chance that a trial succeeds, from a process of 0 for each success and 1 for each failure. */
function fitSuccess(axes: Axis[], outcomes: Outcome[]): (point: Float64Array) => number {
  const labels = outcomes.map(({ value }) => +(value === Infinity));
  if (!labels.includes(1)) return () => 0;
  const [process, targets] = fitProcess(
    axes,
    outcomes.map(({ point }) => point),
    labels,
  );
  const border = (Math.min(...targets) + Math.max(...targets)) / 2;
  return (point) => {
    const { mean, variance } = process.predict(point);
    return normal.logCdf(border, mean, Math.sqrt(variance + process.kernel.noise));
  };
}

/** What the finished trials say of the function. */
export class Model {
  /** The points with the lowest expected values, best first. Under noise they need not be the luckiest. */
  readonly leaders: Float64Array[];
  private readonly process: Process;
  private readonly best: number;
  private readonly logSuccess: (point: Float64Array) => number;

  /** The model of these trials, if two of their values differ. */
  static of(axes: Axis[], all: Outcome[]): Model | undefined {
    const outcomes = selected(all);
    const valued = outcomes.filter(({ value }) => value < Infinity);
    return valued.some(({ value }) => value / 2 !== valued[0].value / 2)
      ? new Model(axes, outcomes, valued)
      : undefined;
  }

  private constructor(axes: Axis[], outcomes: Outcome[], valued: Outcome[]) {
    const points = valued.map(({ point }) => point);
    const [process] = fitProcess(
      axes,
      points,
      valued.map(({ value }) => value),
    );
    const ranked = points.map((point) => ({ point, value: process.predict(point).mean })).sort(byValue);
    this.process = process;
    this.leaders = ranked.slice(0, LEADERS).map(({ point }) => point);
    this.best = ranked[0].value;
    this.logSuccess = fitSuccess(axes, outcomes);
    // A failed point would otherwise stay unknown, and so attractive. The less it was down to chance, the worse it counts.
    for (const { point, value } of outcomes) {
      if (value < Infinity) continue;
      const { mean, variance } = process.predict(point);
      const blame = 1 - Math.exp(this.logSuccess(point));
      process.observe(point, Math.max(mean, this.best) + blame * Math.sqrt(variance));
    }
  }

  /** The promise of each point, while these others are pending. */
  promiseBeside(pending: Float64Array[]): (point: Float64Array) => number {
    const process = this.process.copy();
    const { noise } = process.kernel;
    const safe = this.logSuccess(this.leaders[0]) + Math.log(SAFE_SHARE);
    let { best } = this;
    for (const point of pending.slice(-MOST_PENDING)) {
      const { mean } = process.predict(point);
      process.observe(point, mean);
      if (this.logSuccess(point) >= safe) best = Math.min(best, mean);
    }
    return (point) => {
      const logSuccess = this.logSuccess(point);
      if (logSuccess < safe) return UNSAFE * (1 + safe - logSuccess);
      const belief = process.predict(point);
      // Huang and others (2006), J. Global Optim. 34, 441: a trial teaches little where noise is most of the doubt.
      const use = 1 - Math.sqrt(noise / (noise + belief.variance));
      return logImprovement(belief, best) + Math.log(use) + logSuccess;
    };
  }
}
