// Moré's scales only rise, which keeps a parameter whose column fades from running away. But after a far start they
// hold proportions that are long out of date, and the steps crawl. What the trust region stands in for is the
// curvature that Gauss-Newton leaves out, so a descent that has proved slow lets each scale fall as far as that.
import { clone } from '@optx/core/toolkit';
import { type Linearization, rowOf, startOf } from './linearization.js';
import type { Weighted } from './subproblem.js';

/** Follows how the Jacobian changes from step to step. */
export class Bending {
  private last: Pick<Linearization, 'x' | 'values' | 'structure'> | undefined = undefined;

  /** Lowers each scale to the root of Σ|r·∂²r/∂x²|, as the last step shows it. */
  relax({ at, roots, b, scale }: Weighted): void {
    const { last } = this;
    const { x, values, structure } = at;
    for (let j = 0; last && last.structure === structure && j < x.length; j++) {
      let change = 0;
      for (let start = startOf(at, j), k = start, end = startOf(at, j + 1); k < end; k++) {
        const i = rowOf(at, k, start);
        change += Math.abs((values[k] - last.values[k]) * roots[i] * b[i]);
      }
      const bend = Math.sqrt(change / Math.abs(x[j] - last.x[j]));
      if (bend < scale[j]) scale[j] = bend;
    }
    this.last = { x: clone(x), values: clone(values), structure };
  }
}
