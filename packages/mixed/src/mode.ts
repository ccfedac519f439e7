// The mode of the joint density in the effects, by Newton's method with a shifted Hessian and backtracking: Nocedal
// and Wright (2006), Numerical Optimization, §3.4. The last factor serves for as long as its steps converge quickly.
// The first of them is then the implicit function theorem's prediction of the new mode.
import type { BlockDerivatives } from '@optx/autodiff/block';
import { dot, EPSILON, nameAt, randomStream } from '@optx/core/toolkit';
import { type Part, partOf } from './parts.js';
import { Precision } from './precision.js';

// The decrement gᵀA⁻¹g is the squared distance to the mode in standard deviations. The logarithm of A's determinant
// feels that distance at first order, so it must be tiny.
const AT_THE_MODE = 1e-20;
const ONLY_ROUNDING = 1e-27;
// If the last step's rate foretells a smaller one after the next step, the Hessian is taken there at once.
const NEXT_AT_THE_MODE = 1e-23;
// Below this, or below the rounding of the density, values no longer tell whether a step is good.
const CLOSE = 1e-6;
// A step that divides the decrement by this much shows that the factor suits. Towards a maximum at infinity, or one
// with no curvature, Newton's own steps divide it by 3 to 8.
const QUICK = 30;
const MOST_STEPS = 200;
const MOST_BACKTRACKS = 30;
// A matrix that is singular to rounding looks like a saddle wherever the search goes.
const MOST_SADDLES = 5;
const SUFFICIENT = 1e-4;

/** All the parameters, with the joint density and its gradient there. */
export interface Point {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** A mode. `precision` holds its factor until the next search. */
export interface Mode extends Point {
  precision: Precision;
}

export class ModeSearch {
  /** Why the last search found no mode. */
  fault = '';
  private precision: Precision | undefined;
  private hasFactor = false;

  constructor(
    private readonly density: BlockDerivatives,
    private readonly effects: Part,
    private readonly isInterrupted: () => boolean,
  ) {}

  /** The mode that is reached from x by moving the effects. */
  from(x: Float64Array): Mode | undefined {
    let point = this.pointAt(x);
    if (!point) return undefined;
    let isFresh = false;
    let before = Infinity;
    let saddles = 0;
    let lastLogDeterminant = NaN;
    for (let steps = 0; steps < MOST_STEPS && !this.isInterrupted(); steps++) {
      if (!this.hasFactor) {
        if (!this.factorAt(point)) return undefined;
        isFresh = true;
      }
      const precision = this.precision as Precision;
      const slopes = partOf(point.gradient, this.effects);
      const step = precision.solve(slopes.slice());
      const decrement = dot(slopes, step);
      const isClose: boolean = decrement < Math.max(CLOSE, EPSILON * Math.abs(point.value));
      const isQuick = decrement <= before / QUICK;

      const foretold = before < Infinity ? decrement * (decrement / before) : decrement;
      if (!isFresh && (decrement < AT_THE_MODE || (isClose && foretold < NEXT_AT_THE_MODE) || !isQuick)) {
        // A last step leaves only rounding. A solver would find any error that depends on where the search began.
        if (isQuick && decrement > ONLY_ROUNDING) point = this.along(point, step, -Infinity, 0) ?? point;
        this.hasFactor = false;
        continue;
      }
      if (isFresh && !precision.shift) {
        const logDeterminant = precision.logDeterminant();
        const isAtRounding = isClose && Math.abs(logDeterminant - lastLogDeterminant) < CLOSE;
        if (isQuick ? decrement < AT_THE_MODE : isAtRounding) return { ...point, precision };
        lastLogDeterminant = logDeterminant;
      }
      const isOnSaddle: boolean = isFresh && isClose && precision.shift > 0;
      if (isOnSaddle && ++saddles > MOST_SADDLES) break;
      const next: Point | undefined = isOnSaddle
        ? this.offSaddle(point, precision)
        : this.along(point, step, isClose ? -Infinity : decrement, isFresh ? MOST_BACKTRACKS : 0);
      if (!next && isFresh) break;
      if (next) [point, before] = [next, decrement];
      this.hasFactor = !!next && !precision.shift;
      isFresh = false;
    }
    return this.fail(this.diagnosis());
  }

  private pointAt(x: Float64Array): Point | undefined {
    const found = this.density.gradient(x);
    if (!found) return this.fail(this.density.fault);
    return Number.isFinite(found.value)
      ? { x, ...found }
      : this.fail(`logDensity is ${found.value}. Check its data, or start elsewhere.`);
  }

  private factorAt({ x }: Point): boolean {
    const hessian = this.density.hessian(x);
    this.fault = hessian ? 'The curvature of logDensity in the effects is not finite.' : this.density.fault;
    if (!hessian) return false;
    if (!this.precision?.suits(hessian))
      this.precision = new Precision(this.effects.places.length, hessian, this.isInterrupted);
    this.hasFactor = this.precision.factor(hessian);
    return this.hasFactor;
  }

  /** The first point along the step that gains enough of what its slope promises. */
  private along(from: Point, step: Float64Array, slope: number, backtracks: number): Point | undefined {
    const { places } = this.effects;
    for (let tries = 0, length = 1; tries <= backtracks && !this.isInterrupted(); tries++, length /= 3) {
      const x = from.x.slice();
      for (let i = 0; i < places.length; i++) x[places[i]] += length * step[i];
      const point = this.pointAt(x);
      if (point && point.value - from.value >= SUFFICIENT * length * slope) return point;
    }
    return undefined;
  }

  /** Effects that start at 0 may be held on a saddle by symmetry. They leave it by a tenth of their widths. */
  private offSaddle(from: Point, { diagonal }: Precision): Point | undefined {
    if (diagonal.includes(0)) return undefined;
    const random = randomStream(1);
    const step = diagonal.map((entry) => (random() - 0.5) / 5 / Math.sqrt(Math.abs(entry)));
    return this.along(from, step, -Infinity, MOST_BACKTRACKS);
  }

  private diagnosis(): string {
    const flat = this.precision?.diagonal.findIndex((entry) => !(entry > 0)) ?? -1;
    const cause =
      flat < 0 ? 'the effects' : `${nameAt(this.effects.layout, flat)}, in which it does not curve downwards`;
    return `logDensity has no mode in ${cause}. It must be a log density, not its negative, with a smooth term for the distribution of each effect.`;
  }

  private fail(fault: string): undefined {
    this.fault = fault;
    return undefined;
  }
}
