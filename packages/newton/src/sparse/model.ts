// The quadratic model on a sparse Hessian, and its minimum within the box. The bounds that hold are found by the
// primal-dual active-set method of Hintermüller, Ito and Kunisch (2003), SIAM J. Optim. 13, 865, and by an
// interior-point method where that does not settle at once.
import { addScaled, type Context, clamp, dot, isBlocked, workspaceFor, zeros } from '@optx/core/toolkit';
import {
  type Analysis,
  multiplySymmetric,
  predictActiveSet,
  type ShiftedSystem,
  SparseLdl,
  type SparseMatrix,
} from '@optx/sparse';

/** A step within the box. */
export interface Step {
  moves: Float64Array;
  /** The slope and the curvature along it, without the damping. */
  slope: number;
  curvature: number;
  /** In the metric. */
  squaredLength: number;
}

/** The shift that holds a parameter still. */
export const PINNED = 1e200;

// Of the unit diagonal: the least damping that outweighs the rounding of a factorisation, and the first that is tried
// against a negative curvature.
const LEAST_DAMPING = 1e-14;
const FIRST_DAMPING = 1e-8;
const DAMPING_GROWTH = 4;
const MOST_DAMPING = 1e20;
// Changes of the active set before the interior-point method is called in, and after it.
const ROUNDS = 3;
const MOST_HALVINGS = 30;

/** Factors one Hessian after another, for as long as they keep their structure. */
export class SparseSystem implements ShiftedSystem {
  matrix!: SparseMatrix;
  private readonly ldl: SparseLdl;

  constructor(context: Context, analysis: Analysis) {
    const allocate = (doubles: number) => workspaceFor(context, doubles);
    this.ldl = new SparseLdl(analysis, allocate, () => context.isInterrupted());
  }

  factor(shift: Float64Array): boolean {
    const { positive, tiny } = this.ldl.factor(this.matrix.values, shift);
    return positive === shift.length && tiny === 0;
  }

  solve(b: Float64Array): Float64Array {
    return this.ldl.solve(b);
  }
}

/**
 * The magnitudes of a lower triangle's diagonal, raised where an entry off it is larger than the geometric mean of its
 * two, as none of a convex function's is. So a damping of a few times this diagonal makes any Hessian convex.
 */
export function dominatingDiagonal({ structure, values }: SparseMatrix, sizes: Float64Array): Float64Array {
  const { width, starts, rows } = structure;
  const diagonal = zeros(width);
  for (let j = 0; j < width; j++)
    if (starts[j] < starts[j + 1] && rows[starts[j]] === j) diagonal[j] = Math.abs(values[starts[j]]);
  for (let j = 0; j < width; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      const i = rows[k];
      const entry = Math.abs(values[k]);
      if (entry * entry <= diagonal[i] * diagonal[j]) continue;
      diagonal[i] = Math.max(
        diagonal[i],
        Math.min((entry * entry) / diagonal[j], (entry * sizes[j]) / sizes[i]),
      );
      diagonal[j] = Math.max(diagonal[j], (entry * entry) / diagonal[i]);
    }
  }
  return diagonal;
}

/** gradient·s + sᵀ(H + damping·D)s/2 around `x`, for the diagonal `metric` D. */
export class SparseModel {
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly system: SparseSystem,
    private readonly x: Float64Array,
    private readonly gradient: Float64Array,
    private readonly metric: Float64Array,
    public damping: number,
  ) {
    this.lower = addScaled(zeros(x.length), context.lower, -1, x);
    this.upper = addScaled(zeros(x.length), context.upper, -1, x);
  }

  /** The step to the model's minimum, or a good way towards it. Nothing if no damping makes the model convex. */
  minimize(): Step | undefined {
    const { context, x, gradient } = this;
    const held = new Int8Array(x.length);
    for (let j = 0; j < x.length; j++)
      if (isBlocked(context, x, j, -gradient[j])) held[j] = -Math.sign(gradient[j]);
    const first = this.convexStep(held);
    if (!first || !context.bounded) return first && this.stepOf(first);

    const candidates = [this.projectedSearch(first)];
    const isSettled = this.changeActiveSet(held, first, candidates);
    const predicted = isSettled ? undefined : this.predict(first);
    const moves = predicted && this.solveWith(predicted);
    if (predicted && moves) this.changeActiveSet(predicted, moves, candidates);
    const descents = candidates.filter(({ slope }, k) => k === 0 || slope < 0);
    return descents.reduce((best, step) => (this.valueOf(step) < this.valueOf(best) ? step : best));
  }

  /** The squared length of a step in the metric. */
  private lengthOf(moves: Float64Array): number {
    let sum = 0;
    for (let j = 0; j < moves.length; j++) sum += this.metric[j] * moves[j] * moves[j];
    return sum;
  }

  /** Raises the damping until the free parameters' model is convex, and gives its minimum. */
  private convexStep(held: Int8Array): Float64Array | undefined {
    for (let tries = 0; this.damping < MOST_DAMPING && !this.context.isInterrupted(); tries++) {
      const moves = this.solveWith(held);
      if (moves) return moves;
      this.damping = Math.max(
        FIRST_DAMPING,
        this.damping * (tries < 2 || this.damping > 1e-3 ? DAMPING_GROWTH : DAMPING_GROWTH ** 2),
      );
    }
    return undefined;
  }

  /** The minimum with the `held` parameters on their bounds, −1 for the lower and 1 for the upper, and the others free. */
  private solveWith(held: Int8Array): Float64Array | undefined {
    const { system, gradient, lower, upper } = this;
    const shift = this.shift();
    const onBounds = zeros(held.length);
    for (let j = 0; j < held.length; j++) {
      if (!held[j]) continue;
      shift[j] = PINNED;
      onBounds[j] = held[j] < 0 ? lower[j] : upper[j];
    }
    if (!system.factor(shift)) return undefined;
    const moves = onBounds.some(Boolean) ? this.times(onBounds) : zeros(held.length);
    for (let j = 0; j < held.length; j++) moves[j] = held[j] ? 0 : -gradient[j] - moves[j];
    system.solve(moves);
    for (let j = 0; j < held.length; j++) if (held[j]) moves[j] = onBounds[j];
    return moves;
  }

  /** Holds what crosses a bound and frees what pulls away from one, a few times. Says whether that settled. */
  private changeActiveSet(held: Int8Array, first: Float64Array, candidates: Step[]): boolean {
    const { gradient, lower, upper } = this;
    for (let round = 0, moves: Float64Array | undefined = first; moves; round++) {
      candidates.push(this.stepOf(this.projected(moves, 1)));
      const pulls = this.times(moves);
      let hasChanged = false;
      for (let j = 0; j < held.length; j++) {
        const crossed = moves[j] < lower[j] ? -1 : moves[j] > upper[j] ? 1 : 0;
        const next = held[j] ? (held[j] * (gradient[j] + pulls[j]) > 0 ? 0 : held[j]) : crossed;
        hasChanged ||= next !== held[j];
        held[j] = next;
      }
      if (!hasChanged) return true;
      moves = round < ROUNDS ? this.solveWith(held) : undefined;
    }
    return false;
  }

  private predict(moves: Float64Array): Int8Array | undefined {
    const { system, gradient, lower, upper, metric } = this;
    const typical = this.lengthOf(moves) / moves.length;
    const reach = metric.map((weight) => Math.sqrt(typical / weight));
    const times = (s: Float64Array): Float64Array => this.times(s);
    return predictActiveSet({ system, shift: this.shift(), times, gradient, lower, upper, reach });
  }

  /** Backtracks along the projection of a step until the model falls, which it must: Bertsekas (1982). */
  private projectedSearch(moves: Float64Array): Step {
    for (let halvings = 0, length = 1; ; halvings++, length /= 2) {
      const step = this.stepOf(this.projected(moves, length));
      if ((step.slope < 0 && this.valueOf(step) < 0.01 * step.slope) || halvings === MOST_HALVINGS)
        return step;
    }
  }

  private projected(moves: Float64Array, length: number): Float64Array {
    const inside = zeros(moves.length);
    for (let j = 0; j < moves.length; j++) inside[j] = clamp(length * moves[j], this.lower[j], this.upper[j]);
    return inside;
  }

  private stepOf(moves: Float64Array): Step {
    const product = multiplySymmetric(zeros(moves.length), this.system.matrix, moves);
    return {
      moves,
      slope: dot(this.gradient, moves),
      curvature: dot(moves, product),
      squaredLength: this.lengthOf(moves),
    };
  }

  private valueOf({ slope, curvature, squaredLength }: Step): number {
    return slope + (curvature + this.damping * squaredLength) / 2;
  }

  private shift(): Float64Array {
    const damping = Math.max(this.damping, LEAST_DAMPING);
    const shift = zeros(this.metric.length);
    return addScaled(shift, shift, damping, this.metric);
  }

  /** The damped Hessian times `moves`, as a new vector. */
  private times(moves: Float64Array): Float64Array {
    const product = multiplySymmetric(zeros(moves.length), this.system.matrix, moves);
    const damping = Math.max(this.damping, LEAST_DAMPING);
    for (let j = 0; j < moves.length; j++) product[j] += damping * this.metric[j] * moves[j];
    return product;
  }
}
