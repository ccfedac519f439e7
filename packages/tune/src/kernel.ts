// The covariance of the values at two points. It is a Matérn 5/2 kernel with a length for each axis, plus a term for
// each axis alone: Duvenaud, Nickisch and Rasmussen (2011), "Additive Gaussian processes", NIPS 24. Each range is first
// bent, so that the function may vary faster at one end: after Snoek and others (2014), "Input warping for Bayesian
// optimization of non-stationary functions", ICML 31.
import type { Axis } from './cube.js';

/** The places of the hyperparameters. The lengths follow these, and then the bends. All but the mean are logarithms. */
export const [JOINT, ADDITIVE, NOISE, MEAN, SQUASH, LENGTHS] = [0, 1, 2, 3, 4, 5];

/** A kernel with given hyperparameters. It compares features, which are points bent and divided by the lengths. */
export class Kernel {
  /** The variance of the function at a point. */
  readonly variance: number;
  /** The variance of a value about the function. */
  readonly noise: number;
  /** The value that is expected far from every trial. */
  readonly mean: number;
  private readonly joint: number;
  private readonly perAxis: number;
  private readonly lengths: Float64Array;
  private readonly bends: Float64Array;
  /** For a choice, the squared distance between any two options; 0 for a range. */
  private readonly gaps: Float64Array;

  constructor(axes: Axis[], hyper: Float64Array) {
    const n = axes.length;
    const scales = hyper.map(Math.exp);
    this.joint = scales[JOINT];
    this.perAxis = scales[ADDITIVE] / n;
    this.variance = scales[JOINT] + scales[ADDITIVE];
    this.noise = scales[NOISE];
    this.mean = hyper[MEAN];
    this.lengths = scales.slice(LENGTHS, LENGTHS + n);
    this.bends = scales.slice(LENGTHS + n);
    this.gaps = this.lengths.map((length, i) => (axes[i].isChoice ? length ** -2 : 0));
  }

  featuresOf(point: Float64Array, out: Float64Array = new Float64Array(point.length)): Float64Array {
    const { bends, lengths } = this;
    for (let i = 0; i < point.length; i++)
      out[i] = point[i] / (point[i] + bends[i] * (1 - point[i])) / lengths[i];
    return out;
  }

  covariance(a: Float64Array, b: Float64Array): number {
    let squares = 0;
    let alone = 0;
    for (let i = 0; i < a.length; i++) {
      const square = this.squareAlong(i, a[i] - b[i]);
      squares += square;
      alone += 1 / (1 + square);
    }
    const r = Math.sqrt(5 * squares);
    return this.joint * (1 + r + (r * r) / 3) * Math.exp(-r) + this.perAxis * alone;
  }

  /** Adds `weight` times the derivatives of a covariance by the hyperparameters. */
  addDerivatives(gradient: Float64Array, weight: number, a: Float64Array, b: Float64Array): void {
    const { lengths, perAxis, gaps } = this;
    const n = a.length;
    let squares = 0;
    for (let i = 0; i < n; i++) squares += this.squareAlong(i, a[i] - b[i]);
    const r = Math.sqrt(5 * squares);
    const decay = this.joint * Math.exp(-r);
    const jointFall = (5 / 6) * (1 + r) * decay;
    let alone = 0;
    for (let i = 0; i < n; i++) {
      const step = a[i] - b[i];
      const square = this.squareAlong(i, step);
      const term = 1 / (1 + square);
      const fall = 2 * weight * (jointFall + perAxis * term * term);
      alone += term;
      gradient[LENGTHS + i] += fall * square;
      if (!gaps[i]) gradient[LENGTHS + n + i] += fall * square * (1 - lengths[i] * (a[i] + b[i]));
    }
    gradient[JOINT] += weight * (1 + r + (r * r) / 3) * decay;
    gradient[ADDITIVE] += weight * perAxis * alone;
  }

  private squareAlong(i: number, step: number): number {
    const gap = this.gaps[i];
    return gap > 0 && step !== 0 ? gap : step * step;
  }
}
