import {
  type FusedKernels,
  fusedKernels,
  type VectorKernels,
  vectorKernels,
  type Workspace,
} from '@optx/core/linalg';
import {
  type Context,
  isBlocked,
  type Request,
  type Routine,
  type SearchLine,
  workspaceFor,
  zeroNonFinite,
} from '@optx/core/toolkit';

// Relative steps for a Hessian product: √ε for an exact gradient, and longer for one that is itself a difference.
const EXACT_PROBE = 1.5e-8;
const DIFFERENCED_PROBE = 6e-5;
// A parameter that passes through 0 is still probed on this share of its size.
const LEAST_SCALE = 0.01;
const VECTORS = 9;

/** The vectors of a run: the point, its active set, the Hessian products there, and the line of its search. */
export class State implements SearchLine {
  readonly space: Workspace;
  readonly kernels: VectorKernels & FusedKernels;
  x: Float64Array;
  gradient: Float64Array;
  /** The point last evaluated, by a search or a product, and the gradient there. */
  trial: Float64Array;
  trialGradient: Float64Array;
  readonly direction: Float64Array;
  /** The residual and the direction of the inner iteration. */
  readonly residual: Float64Array;
  readonly conjugate: Float64Array;
  /** 1 for each parameter of the Newton equations, 0 for each at a bound. */
  readonly free: Float64Array;
  /** The reciprocal of each parameter's probing step. */
  private readonly perProbe: Float64Array;

  /** `spare` is how many further vectors the workspace must hold. */
  constructor(
    readonly context: Context,
    start: Float64Array,
    public value: number,
    spare: number,
  ) {
    const { n } = context;
    const space = workspaceFor(context, (VECTORS + spare) * n);
    this.space = space;
    this.kernels = { ...vectorKernels(space), ...fusedKernels(space) };
    this.x = space.take(n);
    this.gradient = space.take(n);
    this.trial = space.take(n);
    this.trialGradient = space.take(n);
    this.direction = space.take(n);
    this.residual = space.take(n);
    this.conjugate = space.take(n);
    this.free = space.take(n);
    this.perProbe = space.take(n);
    this.x.set(start);
  }

  *measureGradient(): Routine {
    yield this.context.gradient(this.x, this.value, this.gradient);
    zeroNonFinite(this.gradient);
  }

  /** Frees each parameter that has room to be probed both ways. Returns whether that set has changed. */
  updateActiveSet(): boolean {
    const { context, x, free, perProbe } = this;
    const { lower, upper } = context;
    const share = context.exactGradient ? EXACT_PROBE : DIFFERENCED_PROBE;
    let changed = false;
    for (let i = 0; i < x.length; i++) {
      const probe = share * Math.max(Math.abs(x[i]), LEAST_SCALE * context.size(x, i));
      const isFree = x[i] - probe > lower[i] && x[i] + probe < upper[i] ? 1 : 0;
      if (isFree !== free[i]) changed = true;
      free[i] = isFree;
      perProbe[i] = 1 / probe;
    }
    return changed;
  }

  /** Sets `trialGradient` to the free part of the Hessian times `vector`, by a difference of gradients. */
  *hessianTimes(vector: Float64Array): Routine {
    const { context, trial, trialGradient: product } = this;
    const { combine, maxAbs, multiplyEach, axpy, scale } = this.kernels;
    multiplyEach(trial, vector, this.perProbe);
    const step = 1 / maxAbs(trial);
    combine(trial, 1, this.x, step, vector);
    if (context.exactGradient) yield context.gradient(trial, NaN, product);
    else if ((yield context.valueAndGradient(trial, product)) === Infinity) product.fill(NaN);
    axpy(product, -1, this.gradient);
    scale(product, 1 / step, product);
    if (context.bounded) multiplyEach(product, product, this.free);
  }

  evaluate(step: number): Request {
    this.kernels.combine(this.trial, 1, this.x, step, this.direction);
    return this.context.valueAndGradient(this.trial, this.trialGradient);
  }

  /** The slope of the path projected on the box, to which a parameter that has met its bound adds nothing. */
  slope(): number {
    const { context, trial, trialGradient, direction } = this;
    if (!context.bounded) return this.kernels.dot(trialGradient, direction);
    let slope = 0;
    for (let i = 0; i < trial.length; i++) {
      if (direction[i] !== 0 && !isBlocked(context, trial, i, direction[i]))
        slope += trialGradient[i] * direction[i];
    }
    return slope;
  }

  /** Moves to the point last evaluated, and leaves the point before in `trial`. */
  advance(value: number): void {
    const { x, gradient, trial, trialGradient } = this;
    this.x = trial;
    this.trial = x;
    this.gradient = trialGradient;
    this.trialGradient = gradient;
    this.value = value;
  }
}
