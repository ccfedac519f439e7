// The model with the user's Hessian, which may be indefinite.

import { type SymmetricKernels, symmetricKernels } from '@optx/core/linalg';
import { type Context, type Request, workspaceFor, zeroNonFinite, zeros } from '@optx/core/toolkit';
import { type Model, rescale } from './model.js';
import { Subproblem } from './more-sorensen.js';
import type { PortState } from './state.js';

/** Its steps solve a {@link Subproblem} in the scaled free parameters. */
export class NewtonModel implements Model {
  readonly gradient: Float64Array;
  readonly scale: Float64Array;
  readonly remembers = false;
  private readonly hessian: Float64Array;
  private readonly subproblem: Subproblem;
  private readonly kernels: SymmetricKernels;

  constructor(
    private readonly context: Context,
    private readonly state: PortState,
  ) {
    const { n } = context;
    const space = workspaceFor(context, n * n);
    this.gradient = zeros(n);
    this.scale = state.scale ?? zeros(n);
    this.hessian = zeros(n * n);
    this.subproblem = new Subproblem(space, n);
    this.kernels = symmetricKernels(space);
  }

  get interior(): boolean {
    return this.subproblem.shift === 0;
  }

  differentiate(x: Float64Array, value: number): Request {
    return this.context.derivatives(x, value, this.gradient, this.hessian);
  }

  reset(x: Float64Array): void {
    this.update(x);
  }

  update(x: Float64Array): void {
    zeroNonFinite(this.gradient);
    zeroNonFinite(this.hessian);
    rescale(this.context, this.state, this.scale, x);
  }

  multiply(out: Float64Array, step: Float64Array): void {
    this.kernels.multiply(out, this.hessian, step);
  }

  solve(step: Float64Array, gradient: Float64Array, held: Uint8Array, radius: number): number {
    const { hessian, scale, subproblem } = this;
    const { n } = this.context;
    const free: number[] = [];
    for (let i = 0; i < n; i++) if (!held[i]) free.push(i);
    const m = free.length;
    const units = zeros(m).map((_, a) => 1 / scale[free[a]]);
    for (let a = 0; a < m; a++) {
      const row = free[a] * n;
      for (let b = 0; b <= a; b++)
        subproblem.matrix[a * m + b] = hessian[row + free[b]] * units[a] * units[b];
    }
    const scaledStep = zeros(m);
    const scaledGradient = units.map((unit, a) => unit * gradient[free[a]]);
    const fall = subproblem.solve(scaledStep, scaledGradient, radius);
    step.fill(0);
    for (let a = 0; a < m; a++) step[free[a]] = scaledStep[a] * units[a];
    return fall;
  }
}
