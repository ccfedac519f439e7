// What CMA-ES and differential evolution have in common: a generation, and the tests that end a run.
import type { Context, Request, Routine } from '@optx/core/toolkit';
import type { Space } from './space.js';

/** A method that proposes a generation of points, and learns from their values. */
export interface Population {
  /** How many points a generation has. */
  readonly size: number;
  /** The coordinates of the next generation. */
  ask(): Float64Array[];
  /** Takes their values. Returns false if it can go no further. */
  tell(values: Float64Array): boolean;
}

/** Gives the value by which a point is ranked. */
export type Measure = (x: Float64Array) => Request;

/** A standard normal number, by Box and Muller's method. */
export const normal = (random: () => number): number =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** The values at these points, as one batch. */
export function* valuesAt(context: Context, points: Float64Array[], measure: Measure): Routine<Float64Array> {
  const values = new Float64Array(points.length);
  function* member(k: number): Routine {
    values[k] = yield measure(points[k]);
  }
  yield context.batch(points.length, 1, member);
  return values;
}

/** Why a run of a population ended. */
export type Ending = 'settled' | 'outdone' | 'stuck';

// A run whose values lie within this share of their height above a rival's will not get down to it.
const HOPELESS = 0.01;

/** One population, from its first generation until it has nothing more to give. */
export class Evolution {
  /** The best point of this run. */
  readonly best: { x: Float64Array; value: number };
  /** The values asked for so far. */
  calls = 0;
  /** The lowest and the median value of each generation. */
  private readonly lowest: number[] = [];
  private readonly medians: number[] = [];

  constructor(
    private readonly space: Space,
    /** What proposes the points. */
    readonly population: Population,
  ) {
    this.best = { x: new Float64Array(space.n), value: Infinity };
  }

  /** Runs one generation, and says why the run has ended, if it has. `rival` is the best value of other searches. */
  *advance(context: Context, measure: Measure, rival: number): Routine<Ending | undefined> {
    const points = this.population.ask().map((coordinates) => this.space.pointAt(coordinates));
    const values = yield* valuesAt(context, points, measure);
    this.calls += values.length;
    values.forEach((value, k) => {
      if (value < this.best.value) Object.assign(this.best, { x: points[k], value });
    });
    const sorted = values.slice().sort();
    this.lowest.push(sorted[0]);
    this.medians.push(sorted[sorted.length >> 1]);
    if (!this.population.tell(values)) return 'stuck';
    return this.ending(context, points[values.indexOf(sorted[sorted.length >> 1])], rival);
  }

  private ending(context: Context, typical: Float64Array, rival: number): Ending | undefined {
    const { lowest, medians, best } = this;
    // In so many generations a population that is still learning shows it.
    const span = 3 + Math.ceil((10 * this.space.n) / this.population.size);
    if (lowest.length < span) return undefined;
    const least = Math.min(...lowest.slice(-span));
    const spread = Math.max(...medians.slice(-span)) - least;
    const step = typical.map((at, i) => at - best.x[i]);
    if (spread < Infinity && context.negligible(spread, least, best.x, step)) return 'settled';
    if (spread < HOPELESS * (least - rival)) return 'outdone';
    const patience = 20 + 3 * span;
    return lowest.length % span === 0 && !hasFallen(lowest, patience) && !hasFallen(medians, patience)
      ? 'stuck'
      : undefined;
  }
}

/** Whether the latest `count` values are typically lower than those before them. So far unknown counts as yes. */
function hasFallen(history: number[], count: number): boolean {
  if (history.length < 2 * count) return true;
  const median = (values: number[]): number => Float64Array.from(values).sort()[count >> 1];
  return median(history.slice(-count)) < median(history.slice(-2 * count, -count));
}
