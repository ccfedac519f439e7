// The subproblem by QR and then singular values. It tells every direction that the data can see from those that they
// cannot, but each point takes some tens of n³ steps.
import { dot, norm, type QrKernels, qrKernels } from '@optx/core/linalg';
import { type Context, workspaceFor, zeros } from '@optx/core/toolkit';
import { denseValues } from './linearization.js';
import { dampedStep, dampingFor, type Mode, modesOf } from './modes.js';
import { isSeen, type Restricted, type Subproblem, type Weighted } from './subproblem.js';

// A column more doubtful than this still tells which way is down.
const MOST_DOUBT = 0.01;

class OnModes implements Restricted {
  readonly hidesDirection = false;
  private damping = 0;

  constructor(
    private readonly modes: Mode[],
    private readonly free: number,
    private readonly errors: Float64Array,
    private readonly m: number,
  ) {}

  get promise(): number {
    return this.modes.reduce((sum, { load }) => sum + load * load, 0);
  }

  get doubt(): number {
    const { modes, errors } = this;
    if (modes.length < this.free) return 1;
    const shares = modes.map(
      ({ direction, singular }) => norm(direction.map((part, j) => part * errors[j])) / singular,
    );
    // At the answer the residuals are much like noise, so little of them lines up with an error.
    return Math.max(0, ...shares) ** 2 / this.m;
  }

  step(radius: number, out: Float64Array): void {
    this.damping = dampingFor(this.modes, radius);
    dampedStep(this.modes, this.damping, out);
  }

  stepFor(gradient: Float64Array, out: Float64Array): void {
    dampedStep(this.modes, this.damping, out, gradient);
  }
}

/** Holds the subproblem as ‖Qᵀb + R·step‖. */
export class SingularSubproblem implements Subproblem {
  readonly mostPinnings: number = Infinity;
  private readonly qr: QrKernels;
  private readonly reflections: Float64Array;
  private readonly rotated: Float64Array;
  private readonly triangle: Float64Array;
  private readonly rows: Float64Array[];
  private readonly isInterrupted: () => boolean;

  constructor(
    context: Context,
    private readonly weighted: Weighted,
  ) {
    const { n } = context;
    const m = weighted.b.length;
    const space = workspaceFor(context, m * n + Math.max(m, n));
    this.isInterrupted = () => context.isInterrupted();
    this.qr = qrKernels(space);
    this.reflections = space.take(m * n);
    this.rotated = space.take(Math.max(m, n));
    this.triangle = zeros(n * n);
    this.rows = Array.from({ length: n }, (_, i) => this.triangle.subarray(i * n, (i + 1) * n));
  }

  load(): void {
    const { reflections, rotated, triangle } = this;
    const { at, roots, b, slopes, lengths } = this.weighted;
    const [m, n] = [b.length, slopes.length];
    reflections.set(denseValues(at));
    for (let i = 0; i < m; i++)
      if (roots[i] !== 1) for (let j = 0; j < n; j++) reflections[j * m + i] *= roots[i];
    rotated.set(b);
    this.qr.factor(reflections, triangle, m, n, this.isInterrupted);
    this.qr.applyQt(reflections, rotated.subarray(0, m), n);
    const column = zeros(n);
    for (let j = 0; j < n; j++) {
      slopes[j] = 0;
      for (let i = 0; i < n; i++) {
        column[i] = triangle[i * n + j];
        slopes[j] += column[i] * rotated[i];
      }
      lengths[j] = norm(column);
    }
  }

  restrict(pinned: readonly boolean[], moves: Float64Array): Restricted {
    const { at, scale, lengths } = this.weighted;
    const n = scale.length;
    const made = moves.map((move, j) => (pinned[j] ? move : 0));
    const b = zeros(n);
    const free = this.rows.map((row, i) => {
      b[i] = this.rotated[i] + dot(row, made);
      const scaled = zeros(n);
      for (let j = 0; j < n; j++) if (!pinned[j]) scaled[j] = row[j] / scale[j];
      return scaled;
    });
    const errors = at.errors.map((error, j) =>
      pinned[j] ? 0 : (Math.min(error, MOST_DOUBT) * lengths[j]) / scale[j],
    );
    const units = scale.map((size) => 1 / size);
    const modes = modesOf(free, b, errors, (direction) => isSeen(at, direction, units), this.isInterrupted);
    return new OnModes(modes, pinned.filter((isPinned) => !isPinned).length, errors, at.residuals.length);
  }

  fall(step: Float64Array): number {
    return this.rows.reduce((fall, row, i) => {
      const change = dot(row, step);
      return fall - change * (2 * this.rotated[i] + change);
    }, 0);
  }
}
