// The linear model of the residuals at one point, reduced by QR to n equations, and its steps within the box.

import { axpy, dot, norm, type QrKernels, qrKernels } from '@optx/core/linalg';
import { type Context, clamp, clone, isBlocked, workspaceFor, zeros } from '@optx/core/toolkit';
import { dampedStep, dampingFor, type Mode, modesOf } from './subproblem.js';
import type { Linearization, SumOfSquares } from './sum-of-squares.js';

// A column this doubtful still tells which way is down.
const MOST_DOUBT = 0.01;
// The largest correction, as a share of its step. Transtrum and Sethna's α is four times this.
const MOST_CORRECTION = 0.25;
// A move of a parameter's own size counts as at least this share of the residuals' length, so that one which
// hardly matters here is not thrown far away.
const LEAST_INFLUENCE = 0.1;

/** The value near `at.x` as ‖b + R·step‖² and a constant. Lengths of steps are measured in `scale`. */
export class LinearModel {
  /** Moré's D: the greatest length that each column has had. */
  readonly scale: Float64Array;
  /** The last step, in the solver's units. */
  readonly step: Float64Array;
  /** The damping λ of the last step. */
  damping = 0;
  /** The most that a move of one parameter alone promises. */
  axisPromise = 0;
  private readonly qr: QrKernels;
  private readonly reflections: Float64Array;
  private readonly rotated: Float64Array;
  private readonly triangle: Float64Array;
  private readonly rows: Float64Array[];
  /** The length of each weighted column. */
  private readonly lengths: Float64Array;
  /** The square root of each residual's weight in the curvature. */
  private readonly roots: Float64Array;
  /** The parameters that a bound holds, and the modes of the others. */
  private held: boolean[] = [];
  private modes: Mode[] = [];
  /** The modes of the parameters that the last step left free. */
  private stepModes: Mode[] = [];

  constructor(
    private readonly context: Context,
    private readonly squares: SumOfSquares,
    private readonly at: Linearization,
  ) {
    const { n } = context;
    const { m } = squares;
    const space = workspaceFor(context, m * n + Math.max(m, n));
    this.qr = qrKernels(space);
    this.reflections = space.take(m * n);
    this.rotated = space.take(Math.max(m, n));
    this.triangle = zeros(n * n);
    this.rows = Array.from({ length: n }, (_, i) => this.triangle.subarray(i * n, (i + 1) * n));
    this.roots = zeros(m).fill(context.problem.fnscale ** -0.5);
    this.lengths = zeros(n);
    this.scale = zeros(n);
    this.step = zeros(n);
  }

  /** Factors the Jacobian. Under a loss, each residual keeps at least the share `caution` of its reweighting curvature. */
  update(value: number, caution: number): void {
    const { context, at, reflections, rotated, roots, scale } = this;
    const { n } = context;
    const { m, loss } = this.squares;
    const { fnscale } = context.problem;
    const isPlain = !loss && fnscale === 1;
    if (isPlain) rotated.set(at.residuals);
    for (let i = 0; !isPlain && i < m; i++) {
      const r = at.residuals[i];
      if (loss) roots[i] = Math.sqrt(Math.max(loss.curvature(r), caution * loss.weight(r)) / fnscale);
      rotated[i] = loss ? (r * loss.weight(r)) / fnscale / roots[i] || 0 : r * roots[i];
    }
    for (let j = 0; j < n; j++) {
      const column = at.columns[j];
      if (isPlain) reflections.set(column, j * m);
      else for (let i = 0; i < m; i++) reflections[j * m + i] = column[i] * roots[i];
    }
    this.qr.factor(reflections, this.triangle, m, n);
    this.qr.applyQt(reflections, rotated.subarray(0, m), n);
    this.axisPromise = 0;
    const column = zeros(n);
    for (let j = 0; j < n; j++) {
      let slope = 0;
      for (let i = 0; i < n; i++) {
        column[i] = this.triangle[i * n + j];
        slope += column[i] * rotated[i];
      }
      const length = norm(column);
      this.lengths[j] = length;
      scale[j] = Math.max(scale[j], length, (LEAST_INFLUENCE * Math.sqrt(value)) / context.size(at.x, j));
      this.held[j] = isBlocked(context, at.x, j, -slope);
      if (!this.held[j] && length > 0) this.axisPromise = Math.max(this.axisPromise, (slope / length) ** 2);
    }
    this.modes = this.decompose(this.held, this.step.fill(0));
  }

  /** The fall that an undamped step of the free parameters promises. */
  get promise(): number {
    return this.modes.reduce((sum, { load }) => sum + load * load, 0);
  }

  /** The share of the value by which the errors of the Jacobian could falsify the promise. */
  get doubt(): number {
    const { modes, held } = this;
    if (modes.length < held.filter((isHeld) => !isHeld).length) return 1;
    const errors = this.columnErrors(held);
    const shares = modes.map(
      ({ direction, singular }) => norm(direction.map((part, j) => part * errors[j])) / singular,
    );
    // At the answer the residuals are much like noise, so little of them lines up with an error.
    return Math.max(0, ...shares) ** 2 / this.squares.m;
  }

  /** The length of a step in the trust region's norm. */
  lengthOf(step: Float64Array): number {
    return norm(step.map((move, j) => move * this.scale[j]));
  }

  /**
   * Sets `step` and its end `trial` for this radius, and returns the predicted fall. A parameter that would cross
   * a bound is pinned on it, and the others are solved for again.
   */
  propose(radius: number, trial: Float64Array): number {
    const { context, step, scale, rotated } = this;
    const { x } = this.at;
    const pinned = [...this.held];
    const scaled = zeros(context.n);
    trial.set(x);
    step.fill(0);
    for (this.stepModes = this.modes; ; this.stepModes = this.decompose(pinned, step)) {
      this.damping = dampingFor(this.stepModes, radius);
      dampedStep(this.stepModes, this.damping, scaled);
      let crossed = false;
      for (let j = 0; j < context.n; j++) {
        if (pinned[j]) continue;
        const wanted = x[j] + scaled[j] / scale[j];
        trial[j] = clamp(wanted, context.lower[j], context.upper[j]);
        step[j] = trial[j] - x[j];
        if (wanted < context.lower[j] || wanted > context.upper[j]) crossed = pinned[j] = true;
      }
      if (!crossed) break;
    }
    return this.rows.reduce((fall, row, i) => {
      const change = dot(row, step);
      return fall - change * (2 * rotated[i] + change);
    }, 0);
  }

  /** Bends `trial` to cancel what the model missed in its `residuals`. Returns false if that is no small correction. */
  correct(trial: Float64Array, residuals: Float64Array): boolean {
    const { at, step, scale, roots } = this;
    const missed = clone(residuals);
    axpy(missed, -1, at.residuals);
    for (let j = 0; j < step.length; j++) axpy(missed, -step[j], at.columns[j]);
    for (let i = 0; i < missed.length; i++) missed[i] *= roots[i] * roots[i];
    const correction = zeros(step.length);
    dampedStep(
      this.stepModes,
      this.damping,
      correction,
      scale.map((size, j) => dot(at.columns[j], missed) / size),
    );
    if (!(norm(correction) <= MOST_CORRECTION * this.lengthOf(step))) return false;
    for (let j = 0; j < step.length; j++) trial[j] += correction[j] / scale[j];
    return true;
  }

  /** The error in each scaled column. */
  private columnErrors(pinned: readonly boolean[]): Float64Array {
    return this.at.errors.map((error, j) =>
      pinned[j] ? 0 : (Math.min(error, MOST_DOUBT) * this.lengths[j]) / this.scale[j],
    );
  }

  /** The modes of the scaled problem that is left once the `pinned` parameters have made their `moves`. */
  private decompose(pinned: readonly boolean[], moves: Float64Array): Mode[] {
    const { rows, scale, rotated } = this;
    const { n } = this.context;
    const made = zeros(n);
    for (let j = 0; j < n; j++) if (pinned[j]) made[j] = moves[j];
    const b = zeros(n);
    const free = rows.map((row, i) => {
      b[i] = rotated[i] + dot(row, made);
      const scaled = zeros(n);
      for (let j = 0; j < n; j++) if (!pinned[j]) scaled[j] = row[j] / scale[j];
      return scaled;
    });
    return modesOf(free, b, this.columnErrors(pinned));
  }
}
