// Newton's steps of least length in the solver's units, for equations that leave some moves free: Ben-Israel (1966),
// J. Math. Anal. Appl. 15, 243. A Jacobian serves for as long as its steps shrink fast, and they are judged by that
// alone: the natural monotonicity of Deuflhard (2004), Newton Methods for Nonlinear Problems, section 3.3.
import { norm } from '@optx/core/linalg';
import { addScaled, type Context, clone, EPSILON, isBlocked, type Routine, zeros } from '@optx/core/toolkit';
import { blankAt, type Linearization, rowOf, startOf, timesTransposed } from './linearization.js';
import type { NormalMatrix } from './normal-matrix.js';
import type { DenseSumOfSquares } from './sum-of-squares.js';

// Of the longest column's square: a flatter direction counts as free. It is far above the errors of differences.
const FLAT = 1e-10;
const PINNED = 1e100;
const MOST_PINNINGS = 4;
// Of the last step: a longer one calls for a new Jacobian.
const SLOW = 0.25;
// Of the point's length: a step so short that stops shrinking has met the rounding.
const ROUNDING = 1e-9;
const MOST_HALVINGS = 12;
const MOST_STEPS = 200;

/** A point and its residuals. */
export interface ResidualPoint {
  /** In the solver's units. */
  x: Float64Array;
  /** In the user's units. */
  residuals: Float64Array;
}

/** The pseudo-inverse of one Jacobian. It uses the solve's normal matrix, and so lasts until that is next formed. */
export class PseudoInverse {
  private readonly roots: Float64Array;
  private readonly factor: number;
  private readonly shift: Float64Array;
  private readonly matrix: NormalMatrix;
  private isFactored = false;

  /** Rows are brought to one length if the residuals `canVanish`, as their weights then change no step. */
  constructor(
    private readonly context: Context,
    squares: DenseSumOfSquares,
    private readonly at: Linearization,
    canVanish: boolean,
  ) {
    const { n } = context;
    const roots = zeros(at.residuals.length);
    const eachSquare = (visit: (i: number, j: number, square: number) => void): void => {
      for (let j = 0; j < n; j++)
        for (let start = startOf(at, j), k = start, end = startOf(at, j + 1); k < end; k++)
          visit(rowOf(at, k, start), j, at.values[k] * at.values[k]);
    };
    if (canVanish) eachSquare((i, _, square) => (roots[i] += square));
    for (let i = 0; i < roots.length; i++)
      roots[i] = Math.sqrt(canVanish ? 1 / (roots[i] || 1) : (squares.loss?.weight(at.residuals[i]) ?? 1));
    const columns = zeros(n);
    eachSquare((i, j, square) => (columns[j] += square * roots[i] * roots[i]));
    this.roots = roots;
    this.factor = 1 / Math.sqrt(columns.reduce((most, square) => Math.max(most, square), 0) || 1);
    this.matrix = squares.normalMatrices.for(context, at);
    this.matrix.form(at.values, roots, zeros(n).fill(this.factor));
    this.shift = zeros(n).fill(FLAT * (this.matrix.growth ?? 1));
  }

  /** The shortest step that best cancels the residuals at a point. */
  step({ x, residuals }: ResidualPoint): Float64Array {
    const { roots, factor } = this;
    const pulls = zeros(roots.length);
    for (let i = 0; i < roots.length; i++) pulls[i] = -residuals[i] * (roots[i] * factor) ** 2;
    const slopes = timesTransposed(zeros(x.length), this.at, pulls);
    return this.withinBox(x, () => this.solve(clone(slopes)));
  }

  /** The part of a move from `x` that leaves the residuals as they are. */
  tangent(x: Float64Array, move: Float64Array): Float64Array {
    const filter = (vector: Float64Array): Float64Array =>
      this.solve(vector.map((part, j) => (this.shift[j] === PINNED ? 0 : part * this.shift[j])));
    return this.withinBox(x, () => filter(filter(move)));
  }

  private solve(b: Float64Array): Float64Array {
    this.isFactored ||= this.matrix.isDirect && this.matrix.factor(this.shift);
    if (!this.isFactored) return b.fill(NaN);
    this.matrix.solve(b);
    for (let j = 0; j < b.length; j++) if (this.shift[j] === PINNED) b[j] = 0;
    return b;
  }

  /** Pins each parameter that the move would take out of the box, and finds the move again. */
  private withinBox(x: Float64Array, find: () => Float64Array): Float64Array {
    for (let pinnings = 0; ; pinnings++) {
      const move = find();
      if (!this.context.bounded || pinnings === MOST_PINNINGS) return move;
      const blocked = [...x.keys()].filter((j) => move[j] && isBlocked(this.context, x, j, move[j]));
      if (blocked.length === 0) return move;
      for (const j of blocked) this.shift[j] = PINNED;
      this.isFactored = false;
    }
  }
}

/** The least-norm steps of one solve. */
export class LeastNormNewton {
  constructor(
    /** The solve. */
    readonly context: Context,
    /** Its residuals. */
    readonly squares: DenseSumOfSquares,
    private readonly canVanish: boolean,
  ) {}

  /** The pseudo-inverse of a Jacobian. */
  invert(at: Linearization): PseudoInverse {
    return new PseudoInverse(this.context, this.squares, at, this.canVanish);
  }

  /** The same of a new Jacobian at a point. */
  *invertAt({ x, residuals }: ResidualPoint): Routine<PseudoInverse> {
    const at = blankAt(clone(x), clone(residuals));
    yield* this.squares.linearize(this.context, at);
    return this.invert(at);
  }

  /** The point so far along a move; nothing if the residuals are not finite there. */
  *pointAt({ x }: ResidualPoint, length: number, move: Float64Array): Routine<ResidualPoint | undefined> {
    const point = { x: addScaled(zeros(x.length), x, length, move), residuals: zeros(this.squares.m) };
    return (yield this.squares.evaluate(point.x, point.residuals)) < Infinity ? point : undefined;
  }

  /**
   * Steps from a point until the steps vanish, or would need more than so many new Jacobians, and returns where it
   * ended. `known` is of an earlier point.
   */
  *descend(from: ResidualPoint, mostJacobians: number, known?: PseudoInverse): Routine<ResidualPoint> {
    let [point, inverse, left, isFresh] = [from, known, mostJacobians, false];
    let step = inverse?.step(point);
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      if (!inverse || !step) {
        if (left-- === 0) break;
        if (steps > 0) yield this.context.iteration();
        [inverse, isFresh] = [yield* this.invertAt(point), true];
        step = inverse.step(point);
      }
      const [length, extent] = [norm(step), norm(point.x)];
      if (length <= (EPSILON / 4) * extent) break;
      const found: Shorter | undefined = yield* this.shorten(
        point,
        step,
        inverse,
        isFresh && length > ROUNDING * extent,
      );
      if (!found && (isFresh || length <= ROUNDING * extent)) break;
      point = found?.point ?? point;
      const isFast: boolean =
        !!found && (norm(found.next) < SLOW * length || length <= ROUNDING * extent || left === 0);
      [step, isFresh] = [isFast ? found?.next : undefined, false];
    }
    return point;
  }

  /** The longest part of a step after which the next is clearly shorter. */
  private *shorten(
    from: ResidualPoint,
    step: Float64Array,
    inverse: PseudoInverse,
    mayHalve: boolean,
  ): Routine<Shorter | undefined> {
    for (let halvings = 0, share = 1; halvings <= (mayHalve ? MOST_HALVINGS : 0); halvings++, share /= 2) {
      const point = Number.isFinite(norm(step)) ? yield* this.pointAt(from, share, step) : undefined;
      const next = point && inverse.step(point);
      if (point && next && norm(next) < (1 - share / 2) * norm(step)) return { point, next };
    }
    return undefined;
  }
}

/** A point, and the step from it. */
interface Shorter {
  point: ResidualPoint;
  next: Float64Array;
}
