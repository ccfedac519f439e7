// The symmetric rank-one update, which may be indefinite and gathers what steps of many solves have shown:
// Conn, Gould and Toint (1991), Math. Prog. 50, 177.

import type { Curvature } from '../contract/context.js';
import { addScaled, dot, zeros } from '../math/vectors.js';

// An update whose denominator is a smaller share of its terms would be mostly error.
const LEAST_ALIGNMENT = 0.01;

/** A matrix that learns to map steps to the changes in some gradient. */
export class Secant implements Curvature {
  private rows: Float64Array[] = [];

  constructor(private readonly n: number) {}

  times(step: Float64Array): Float64Array {
    const product = zeros(this.n);
    for (let i = 0; i < this.rows.length; i++) product[i] = dot(this.rows[i], step);
    return product;
  }

  learn(step: Float64Array, change: Float64Array): void {
    const miss = addScaled(zeros(this.n), change, -1, this.times(step));
    const denominator = dot(miss, step);
    const terms = miss.reduce((sum, part, i) => sum + Math.abs(part * step[i]), 0);
    if (!(Math.abs(denominator) > LEAST_ALIGNMENT * terms)) return;
    if (this.rows.length === 0) this.rows = Array.from(step, () => zeros(this.n));
    for (const [i, row] of this.rows.entries()) addScaled(row, row, miss[i] / denominator, miss);
  }
}
