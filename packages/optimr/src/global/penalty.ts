// How the searchers rank points under constraints: by the value plus a weighted sum of the misses. With weights
// above the multipliers, its minima are those of the problem (Nocedal and Wright, Numerical Optimization, 17.2).
import type { Constraints, Point } from '@optx/constraints';
import { type Context, clone, type Routine, zeros } from '@optx/core/toolkit';

const MARGIN = 2;

/** The distance between the quartiles of the finite values. */
function spreadOf(values: number[]): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[Math.floor(0.75 * sorted.length)] - sorted[Math.floor(0.25 * sorted.length)];
}

/** An exact penalty function, whose weights grow as multipliers become known. */
export class Penalty {
  private readonly weights: Float64Array;

  constructor(private readonly constraints: Constraints) {
    this.weights = zeros(constraints.m);
  }

  /** Sets weights by which each constraint varies as much over these points as the value does. */
  *calibrate(context: Context, points: Float64Array[]): Routine {
    const { constraints, weights } = this;
    const samples: Point[] = [];
    function* member(k: number): Routine {
      samples[k] = yield* constraints.evaluate(context, points[k]);
    }
    yield context.batch(points.length, 1, member);
    const spread = spreadOf(samples.map(({ value }) => value)) || 1;
    weights.forEach((weight, i) => {
      weights[i] = Math.max(
        weight,
        spread / (spreadOf(samples.map(({ c }) => c[i])) || constraints.scale[i]),
      );
    });
  }

  /** Raises the weights above the multipliers at the present best point. */
  learn(): void {
    this.constraints.multipliers.forEach((multiplier, i) => {
      if (MARGIN * Math.abs(multiplier) > this.weights[i]) this.weights[i] = MARGIN * Math.abs(multiplier);
    });
  }

  *valueAt(context: Context, x: Float64Array): Routine<number> {
    const { constraints, weights } = this;
    const { value, c } = yield* constraints.evaluate(context, clone(x));
    return value < Infinity
      ? c.reduce((sum, each, i) => sum + weights[i] * constraints.miss(each, i), value)
      : value;
  }
}
