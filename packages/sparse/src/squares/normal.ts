// The subproblem on the normal equations, with Moré's (1978) search for the damping. Forming AᵀA squares the condition
// number, so its factor only preconditions conjugate gradients on A itself, which win those digits back:
// Björck (1996), Numerical Methods for Least Squares Problems, section 7.4.
import { axpy, dot, norm } from '@optx/core/linalg';
import { addScaled, type Context, clone, EPSILON, randomStream, zeros } from '@optx/core/toolkit';
import { rowOf, startOf, times, timesTransposed } from './linearization.js';
import type { NormalMatrices, NormalMatrix } from './normal-matrix.js';
import { isSeen, type Restricted, type Subproblem, type Weighted } from './subproblem.js';

// Of the unit diagonal: the least shift that outweighs the rounding of a factorisation, and one that needs no refining.
const LEAST_SHIFT = 1e-13;
const SAFE_SHIFT = 1e-10;
// The shift that holds a parameter still.
const PINNED = 1e100;
// A direction counts only if it stands this far above the errors of the columns; a weaker one is damped away.
const SAFETY = 100;
// However doubtful a column is, it still tells which way is down.
const MOST_FLOOR = 1e-7;
// The step's length need only be this near the radius. It is wider than Moré's σ, as each try costs a factorisation.
const SLACK = 0.25;
// Conjugate gradients end when this share of the fall is left, or after so many steps with a factor and without one.
const FALL_LEFT = 1e-8;
const MOST_REFINEMENTS = 30;
const MOST_ITERATIONS = 2000;
const MOST_DAMPING_STEPS = 10;

/** Holds the subproblem with columns of length 1: a `unit` vector is a step times the lengths. */
export class NormalSubproblem implements Subproblem {
  readonly mostPinnings: number = 4;
  /** Of the last step. It changes slowly, so the next search starts from it. */
  dampingTimesRadius = 0;
  /** The reciprocal of each column's length, or 0. */
  readonly factors: Float64Array;
  matrix!: NormalMatrix;
  /** The shift that the matrix was last factored for. */
  private factored: Float64Array | undefined = undefined;
  private readonly image: Float64Array;

  constructor(
    readonly context: Context,
    readonly weighted: Weighted,
    private readonly matrices: NormalMatrices,
  ) {
    this.factors = zeros(context.n);
    this.image = zeros(weighted.b.length);
  }

  /** The least shift that outweighs the rounding of a factorisation. */
  get leastShift(): number {
    return LEAST_SHIFT * (this.matrix.growth ?? 1);
  }

  load(): void {
    const { at, roots, b, slopes, lengths } = this.weighted;
    const column = this.image;
    for (let j = 0; j < lengths.length; j++) {
      const [start, end] = [startOf(at, j), startOf(at, j + 1)];
      let slope = 0;
      for (let k = start; k < end; k++) {
        const i = rowOf(at, k, start);
        column[k - start] = at.values[k] * roots[i];
        slope += column[k - start] * b[i];
      }
      slopes[j] = slope;
      lengths[j] = norm(column.subarray(0, end - start));
      this.factors[j] = 1 / lengths[j] < Infinity ? 1 / lengths[j] : 0;
    }
    this.matrix = this.matrices.for(this.context, at);
    this.matrix.form(at.values, roots, this.factors);
    this.factored = undefined;
  }

  restrict(pinned: readonly boolean[], moves: Float64Array): Restricted {
    return new OnFactor(this, pinned, moves);
  }

  activeSet(): Int8Array | undefined {
    const { context, factors } = this;
    const { at, slopes, lengths, b } = this.weighted;
    const toBounds = (bounds: Float64Array): Float64Array =>
      bounds.map((bound, j) => (bound - at.x[j]) * (lengths[j] || 1));
    const shift = factors.map((factor) => (factor ? SAFE_SHIFT : 1));
    this.factored = undefined;
    return this.matrix.activeSet?.({
      shift,
      times: (unit) => this.product(unit).map((part, j) => part + shift[j] * unit[j]),
      gradient: slopes.map((slope, j) => slope * factors[j]),
      lower: toBounds(context.lower),
      upper: toBounds(context.upper),
      reach: zeros(context.n).fill(norm(b) / Math.sqrt(context.n)),
    });
  }

  fall(step: Float64Array): number {
    const { at, roots, b } = this.weighted;
    const changes = times(this.image, at, step);
    let fall = 0;
    for (let i = 0; i < b.length; i++) fall -= changes[i] * roots[i] * (2 * b[i] + changes[i] * roots[i]);
    return fall;
  }

  /** AᵀA·unit, as a new vector. */
  product(unit: Float64Array): Float64Array {
    const { factors, image } = this;
    const { at, roots } = this.weighted;
    const out = zeros(unit.length);
    for (let j = 0; j < out.length; j++) out[j] = unit[j] * factors[j];
    times(image, at, out);
    for (let i = 0; i < image.length; i++) image[i] *= roots[i] * roots[i];
    timesTransposed(out, at, image);
    for (let j = 0; j < out.length; j++) out[j] *= factors[j];
    return out;
  }

  /** About (AᵀA + shift)⁻¹·b, as a new vector, from the factor alone. */
  precondition(shift: Float64Array, b: Float64Array): Float64Array {
    for (let least = this.leastShift; this.factored !== shift; least *= 100)
      if (
        this.matrix.factor(shift.map((amount) => Math.max(amount, least))) ||
        least > 1 ||
        this.context.isInterrupted()
      )
        this.factored = shift;
    const solution = clone(b);
    this.matrix.solve(solution);
    for (let j = 0; j < b.length; j++) if (shift[j] === PINNED) solution[j] = 0;
    return solution;
  }

  /** (AᵀA + shift)⁻¹·b, as a new vector. It stops where a remainder of the length `rounding` could explain the rest. */
  solve(shift: Float64Array, b: Float64Array, rounding = 0): Float64Array {
    const { isDirect } = this.matrix;
    const direction = this.precondition(shift, b);
    if (isDirect && shift.every((amount) => amount >= SAFE_SHIFT * (this.matrix.growth ?? 1)))
      return direction;
    const solution = zeros(b.length);
    const remainder = clone(b);
    let left = dot(remainder, direction);
    const enough = Math.max(FALL_LEFT * left, rounding ** 2 / (isDirect ? this.leastShift : 1));
    for (let steps = 0; steps < (isDirect ? MOST_REFINEMENTS : MOST_ITERATIONS); steps++) {
      const product = this.product(direction);
      for (let j = 0; j < b.length; j++) product[j] += shift[j] * direction[j];
      const length = left / dot(direction, product);
      if (!(length > 0 && length < Infinity)) break;
      axpy(solution, length, direction);
      axpy(remainder, -length, product);
      const next = this.precondition(shift, remainder);
      const before = left;
      left = dot(remainder, next);
      if (!(left > enough) || this.context.isInterrupted()) break;
      addScaled(direction, next, left / before, direction);
    }
    return solution;
  }
}

class OnFactor implements Restricted {
  /** Minus the slopes, in units of the columns' lengths. */
  private readonly pull: Float64Array;
  /** The scale over the length, by which a unit vector becomes a scaled step. */
  private readonly ratios: Float64Array;
  /** The shift of an undamped step, and that of the last step. */
  private readonly floor: Float64Array;
  private shift: Float64Array;
  private readonly rounding: number;
  private undampedStep: Float64Array | undefined = undefined;

  constructor(
    private readonly owner: NormalSubproblem,
    pinned: readonly boolean[],
    moves: Float64Array,
  ) {
    const { factors, weighted } = owner;
    const { at, slopes, lengths, scale, b } = weighted;
    const made = moves.map((move, j) => (pinned[j] ? move * lengths[j] : 0));
    const pushed = made.some((move) => move !== 0) ? owner.product(made) : made;
    this.floor = at.errors.map((error, j) =>
      pinned[j] || !factors[j] ? PINNED : Math.min((SAFETY * error) ** 2, MOST_FLOOR),
    );
    this.pull = slopes.map((slope, j) => (this.floor[j] === PINNED ? 0 : -slope * factors[j] - pushed[j]));
    this.ratios = scale.map((size, j) => size * factors[j]);
    this.shift = this.floor;
    this.rounding = EPSILON * norm(b) * Math.sqrt(slopes.length);
  }

  get promise(): number {
    return Math.max(dot(this.pull, this.undamped), 0);
  }

  get doubt(): number {
    const { at, lengths } = this.owner.weighted;
    if (!this.owner.matrix.isDirect || lengths.includes(0)) return 1;
    const { direction, curvature, isDamped } = this.weakest();
    return isDamped
      ? 1
      : norm(direction.map((part, j) => part * at.errors[j])) ** 2 / curvature / at.residuals.length;
  }

  get hidesDirection(): boolean {
    const { matrix, weighted, factors } = this.owner;
    const weakest = matrix.isDirect ? this.weakest() : undefined;
    return !!weakest?.isDamped && isSeen(weighted.at, weakest.direction, factors);
  }

  step(radius: number, out: Float64Array): void {
    const { owner, floor, ratios, pull } = this;
    // After a damped step the next is likely to be damped too, so the undamped one waits until the search points to it.
    let mayBeUndamped = !this.undampedStep && owner.dampingTimesRadius > 0 && radius < Infinity;
    if (!mayBeUndamped && this.takesUndamped(radius, out)) return;
    let low = 0;
    let high = norm(pull.map((part, j) => part && part / ratios[j])) / radius;
    let damping = owner.dampingTimesRadius / radius;
    for (let steps = 0; steps < MOST_DAMPING_STEPS; steps++) {
      if (mayBeUndamped && !(damping > 0 && high > 0)) {
        if (this.takesUndamped(radius, out)) return;
        mayBeUndamped = false;
      }
      if (!(damping > low && damping < high)) damping = Math.max(high / 1000, Math.sqrt(low * high));
      this.shift = floor.map((least, j) => Math.min(least + damping * ratios[j] ** 2, PINNED));
      owner.dampingTimesRadius = damping * radius;
      const length = this.toScaled(owner.solve(this.shift, pull, this.rounding), out);
      if (!(Math.abs(length - radius) > SLACK * radius) || owner.context.isInterrupted()) return;
      if (length > radius) low = damping;
      else high = damping;
      const slope = out.map((part, j) => (part / length) * ratios[j]);
      const image = owner.matrix.isDirect
        ? owner.precondition(this.shift, slope)
        : owner.solve(this.shift, slope);
      damping += (length / radius - 1) / dot(slope, image);
    }
    const excess = norm(out) / radius;
    if (excess > 1) for (let j = 0; j < out.length; j++) out[j] /= excess;
  }

  stepFor(gradient: Float64Array, out: Float64Array): void {
    const pull = gradient.map((slope, j) => (this.floor[j] === PINNED ? 0 : -slope * this.ratios[j]));
    this.toScaled(this.owner.solve(this.shift, pull, EPSILON * norm(pull)), out);
  }

  /** Sets `out` to the undamped step, and says whether that is within the radius. */
  private takesUndamped(radius: number, out: Float64Array): boolean {
    this.shift = this.floor;
    const fits = this.toScaled(this.undamped, out) <= (1 + SLACK) * radius;
    if (fits && radius < Infinity) this.owner.dampingTimesRadius = 0;
    return fits;
  }

  /** The flattest direction, as two steps of inverse iteration show it, and whether the floor makes up its curvature. */
  private weakest(): { direction: Float64Array; curvature: number; isDamped: boolean } {
    const { owner, floor } = this;
    const random = randomStream(owner.context.problem.control.seed);
    const first = owner.precondition(
      floor,
      floor.map(() => random() - 0.5),
    );
    const second = owner.precondition(floor, first);
    const length = norm(second);
    if (length === 0) return { direction: second, curvature: 1, isDamped: false };
    const direction = second.map((part) => part / length);
    const curvature = dot(direction, first) / length;
    const damping = direction.reduce(
      (sum, part, j) => sum + part * part * Math.max(floor[j], owner.leastShift),
      0,
    );
    return { direction, curvature, isDamped: !(curvature > 10 * damping) };
  }

  private get undamped(): Float64Array {
    if (this.undampedStep) return this.undampedStep;
    const { owner, floor } = this;
    const step = owner.solve(floor, this.pull, this.rounding);
    // The errors of differences give a flat direction a false slope, which one damping only weakens. A second removes it.
    if (owner.matrix.isDirect && floor.some((least) => least > LEAST_SHIFT && least < PINNED))
      axpy(
        step,
        -1,
        owner.precondition(
          floor,
          step.map((part, j) => part * floor[j]),
        ),
      );
    this.undampedStep = step;
    return step;
  }

  /** Sets `out` to the scaled step of a unit vector, and returns its length. */
  private toScaled(unit: Float64Array, out: Float64Array): number {
    for (let j = 0; j < out.length; j++) out[j] = unit[j] * this.ratios[j];
    return norm(out);
  }
}
