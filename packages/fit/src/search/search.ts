// The search for a better start. It tries values of the nonlinear parameters that the data suggest, solves for the
// linear ones at each, and descends from the most promising.
import { clamp, clone, pack, randomStream, zeros } from '@optx/core/toolkit';
import type { Loss } from '@optx/lsq';
import type { Budget, Settings } from '../budget.js';
import { Curve } from '../curve.js';
import { thin, weigh } from '../data.js';
import { type Parameters, withinBounds } from '../parameters.js';
import type { Steps } from '../steps.js';
import { Guesses } from './guesses.js';
import { type Projected, Projection } from './projection.js';

// Enough rows to show the data's shape.
const MOST_ROWS = 400;
// Random trials, for each nonlinear parameter after the first.
const DRAWS = 200;
const DESCENTS = 6;
const DESCENT_ITERATIONS = 40;
// With more nonlinear parameters, trials at random find nothing.
const MOST_NONLINEAR = 12;
// Values that agree to this fraction are one minimum, or its mirror image or alias.
const TIE = 1e-6;

/** A projected point and its sum of squares, or of losses. */
export interface Trial extends Projected {
  value: number;
}

/** The search over one curve. Its steps poll the budget, so they are for use within `unlessInterrupted`. */
export class Search {
  /** What the model threw at a trial point, if it did. */
  thrown: { error: unknown } | undefined;
  /** How many more passes over the data it may make. Each stage of trials takes at most half, spread over its points. */
  passesLeft = Infinity;
  private readonly curve: Curve;
  private readonly projection: Projection;
  private readonly guesses: Guesses;
  private readonly random: () => number;

  constructor(
    whole: Curve,
    private readonly parameters: Parameters,
    private readonly budget: Budget,
    private readonly settings: Settings,
    private readonly loss: Loss | undefined,
  ) {
    // A vectorized model may count on getting every row.
    const data = whole.functions.vectorized ? whole.data : thin(whole.data, MOST_ROWS);
    this.curve = new Curve(whole.functions, data, whole.solvers);
    this.guesses = new Guesses(data, parameters);
    this.random = randomStream((settings.control as { seed?: number }).seed ?? 1);
    const target = weigh(data, Float64Array.from(data.y));
    this.projection = new Projection((point) => this.heights(point), target, parameters, budget.poll);
  }

  /** Finds the linear parameters, and returns how many others there are. */
  *separate(): Steps<number> {
    const { projection, parameters } = this;
    yield* projection.findLinear(this.start);
    for (const value of this.guesses.typical)
      yield* projection.findLinear(
        parameters.lower.map((bound, j) => clamp(value, bound, parameters.upper[j])),
      );
    return projection.nonlinear.length;
  }

  /** The best point from the start and from coarse guesses. */
  *coarsely(): Steps<Trial> {
    const { nonlinear } = this.projection;
    const first = yield* this.descend(yield* this.try(this.start));
    if (!nonlinear.length || nonlinear.length > MOST_NONLINEAR) return first;
    const trials = yield* this.tryAll([
      ...this.sweep(this.start, nonlinear, (j) => this.guesses.coarse(j).flat()),
      ...Array.from({ length: DRAWS * (nonlinear.length - 1) }, () => this.redraw(this.start, nonlinear)),
    ]);
    return yield* this.bestDescent(first, trials);
  }

  /** A better point, if changing one or two of the parameters of `best` leads to one. */
  *finely(best: Trial): Steps<Trial> {
    const { nonlinear } = this.projection;
    if (!nonlinear.length || nonlinear.length > MOST_NONLINEAR) return best;
    let found = best;
    for (const base of nonlinear.length > 1 ? [best.point, this.start] : [best.point]) {
      const values = (j: number): number[] => [...this.guesses.coarse(j).flat(), ...this.guesses.fine(j)];
      found = yield* this.bestDescent(found, yield* this.tryAll(this.sweep(base, nonlinear, values)));
    }
    const { point } = found;
    const draws = Array.from({ length: 2 * DRAWS * (nonlinear.length - 1) }, () =>
      this.redraw(point, [this.pick(nonlinear), this.pick(nonlinear)]),
    );
    return yield* this.bestDescent(found, yield* this.tryAll(draws));
  }

  private get start(): Float64Array {
    return withinBounds(this.parameters);
  }

  private pick<T>(list: readonly T[]): T {
    return list[Math.floor(this.random() * list.length)];
  }

  private redraw(base: Float64Array, which: number[]): Float64Array {
    const point = clone(base);
    for (const j of which) point[j] = this.pick(this.pick(this.guesses.coarse(j)) ?? [base[j]]);
    return point;
  }

  private sweep(base: Float64Array, which: number[], values: (j: number) => number[]): Float64Array[] {
    return which.flatMap((j) => values(j).map((value) => clone(base).fill(value, j, j + 1)));
  }

  private *tryAll(points: Float64Array[]): Steps<Trial[]> {
    const share = this.passesLeft / 2 / (points.length * (this.projection.linear.length + 1));
    const trials: Trial[] = [];
    for (const point of points) {
      if (this.budget.isSpent) break;
      if (share >= 1 || this.random() < share) trials.push(yield* this.try(point));
    }
    return trials;
  }

  /** The user chose none of these points, so a model that throws at one is only undefined there. */
  private *heights(point: Float64Array): Steps<Float64Array> {
    const { curve, budget } = this;
    const par = pack(this.parameters.layout, point);
    budget.poll();
    this.passesLeft--;
    try {
      const heights = budget.isSpent
        ? undefined
        : yield* budget.call((context) => curve.perform(curve.heights(par, context)));
      if (heights) return weigh(curve.data, heights);
    } catch (error) {
      this.thrown ??= { error };
    }
    return zeros(curve.data.y.length).fill(NaN);
  }

  private *try(point: Float64Array): Steps<Trial> {
    const { loss } = this;
    const projected = yield* this.projection.project(point);
    const value = projected.residuals.reduce((sum, r) => sum + (loss ? loss.cost(r) : r * r), 0);
    return { ...projected, value: value >= 0 && projected.point.every(Number.isFinite) ? value : Infinity };
  }

  /** Levenberg-Marquardt's method on the projected residuals. Their calls are counted as they are made. */
  private *descend(from: Trial): Steps<Trial> {
    const { curve, parameters, settings } = this;
    const { nonlinear } = this.projection;
    if (!nonlinear.length || from.value === Infinity || this.budget.isSpent || this.passesLeft <= 0)
      return from;
    const part = (all: Float64Array): number[] => nonlinear.map((j) => all[j]);
    let best = from;
    const search = this;
    function* residualsAt(values: number[]): Steps<Float64Array> {
      const point = clone(from.point);
      for (const [k, j] of nonlinear.entries()) point[j] = values[k];
      const trial = yield* search.try(point);
      if (trial.value < best.value) best = trial;
      return trial.residuals;
    }
    yield curve.solvers.leastSquares(
      part(from.point),
      (values) => curve.perform(residualsAt(values as number[])),
      {
        lower: part(parameters.lower),
        upper: part(parameters.upper),
        loss: settings.loss,
        lossScale: settings.lossScale,
        control: { maxit: DESCENT_ITERATIONS, check: 'none', tolerance: 1e-9 },
      },
    );
    return best;
  }

  /** Descends from the lowest trials. Of equal ends, the one most like the user's start wins. */
  private *bestDescent(known: Trial, trials: Trial[]): Steps<Trial> {
    this.budget.poll();
    const chosen: Trial[] = [];
    for (const trial of trials.filter(({ value }) => value < Infinity).sort((a, b) => a.value - b.value)) {
      if (chosen.length < DESCENTS && !chosen.some((other) => isAlike(trial, other))) chosen.push(trial);
    }
    const ends = [known];
    for (const trial of chosen) ends.push(yield* this.descend(trial));
    const { point, value: lowest } = ends.reduce((best, end) => (end.value < best.value ? end : best));
    const aliased: number[] = [];
    for (const j of this.projection.nonlinear) {
      for (const alias of this.sweep(point, [j], () => this.guesses.unaliased(j, point[j]))) {
        // An alias may need another phase, but its first trial already explains some of the data.
        const trial = yield* this.try(alias);
        if (!(trial.value < known.value || trial.value <= lowest * (1 + TIE))) continue;
        ends.push(yield* this.descend(trial));
        aliased.push(j);
      }
    }
    const least = Math.min(...ends.map(({ value }) => value));
    return ends
      .filter(({ value }) => value <= least * (1 + TIE))
      .sort((a, b) => this.remoteness(a, aliased) - this.remoteness(b, aliased))[0];
  }

  /** Changes from the start: in the size of a frequency that has aliases, then of sign, and then of other sizes. */
  private remoteness({ point }: Trial, aliased: number[]): number {
    const start = this.parameters.point;
    return point.reduce((sum, value, j) => {
      const ratio = value / (start[j] || 1) || 1;
      return (
        sum + (aliased.includes(j) ? 100 : 1) * Math.abs(Math.log(Math.abs(ratio))) + (ratio < 0 ? 10 : 0)
      );
    }, 0);
  }
}

/** Whether two trials draw nearly the same curve, beside how far both are from the data. */
function isAlike(a: Trial, b: Trial): boolean {
  let [apart, squares] = [0, 0];
  for (const [i, r] of a.residuals.entries())
    [apart, squares] = [apart + (r - b.residuals[i]) ** 2, squares + r * r];
  return apart <= 0.02 * squares;
}
