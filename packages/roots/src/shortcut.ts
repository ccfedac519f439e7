// Two ways to a root that begin with least-norm Newton steps: from the last root of a series, and to the nearest root.
// Either may give up, and the full search then takes over.
import { type Context, clone, EPSILON, notesOf, type Routine, same, zeros } from '@optx/core/toolkit';
import {
  approach,
  LeastNormNewton,
  type Linearization,
  type SumOfSquares,
  slideToNearest,
} from '@optx/sparse/squares';
import { type Point, underflows, unmetAt } from './vanishing.js';

// From the last root, so many new Jacobians are enough if the equations have changed little.
const FEW_JACOBIANS = 2;

const largestIn = (x: Float64Array): number =>
  x.reduce((most, element) => Math.max(most, Math.abs(element)), 0);

/** The move of each parameter that changes the equations by as much as their largest term. One near 0 has no other size. */
function sizesBy({ x, lengths }: Linearization): Float64Array {
  const [terms, largest] = [largestIn(lengths.map((length, j) => length * x[j])), largestIn(x)];
  return lengths.map((length) => Math.min(terms / length, largest) || 1);
}

/** The shortcuts of one solve. */
export class Shortcuts {
  private readonly start: Point;
  private readonly notes: { jacobian?: Linearization } | undefined;

  constructor(
    private readonly context: Context,
    private readonly squares: SumOfSquares,
    private readonly ftol: number,
  ) {
    this.start = { x: clone(context.best.x), residuals: clone(squares.bestResiduals) };
    this.notes = notesOf(context.problem, 'root');
  }

  /** The Jacobian at the last root of the series, if it may be of these equations. */
  private get known(): Linearization | undefined {
    const jacobian = this.notes?.jacobian;
    return jacobian?.residuals.length === this.squares.m ? jacobian : undefined;
  }

  /** A view in which differences suit the latest Jacobian. */
  get view(): Context {
    const jacobian = this.squares.latest ?? this.known;
    return jacobian ? this.context.with({ leastSizes: sizesBy(jacobian) }) : this.context;
  }

  /** The root that steps on the remembered Jacobian lead to. */
  *fromLastRoot(): Routine<Point | undefined> {
    const { known } = this;
    if (!known) return undefined;
    const newton = new LeastNormNewton(this.view, this.squares, true);
    return yield* this.confirm(yield* newton.descend(this.start, FEW_JACOBIANS, newton.invert(known)));
  }

  /** The root that the shortest steps from the start lead to. */
  *byShortestSteps(): Routine<Point | undefined> {
    return yield* this.confirm(yield* approach(new LeastNormNewton(this.view, this.squares, true)));
  }

  /** The root that is nearest to the start, among those that join `root`. */
  *nearestFrom(root: Point): Routine<Point> {
    const slid = yield* slideToNearest(new LeastNormNewton(this.view, this.squares, true), root, this.ftol);
    return (slid !== root && (yield* this.confirm(slid))) || root;
  }

  /** Keeps the latest Jacobian for the next solve. */
  remember(): void {
    if (this.notes && this.squares.latest) this.notes.jacobian = this.squares.latest;
  }

  /** The point if it is a root. An equation whose terms all go to 0 is met only once their dust is swept away. */
  private *confirm(point: Point): Routine<Point | undefined> {
    const { context, squares, start, ftol } = this;
    const dust = EPSILON * largestIn(point.x);
    const x = point.x.map((element) => (Math.abs(element) < dust ? 0 : element));
    const swept = same(x, point.x) ? point : { x, residuals: zeros(squares.m) };
    if (swept !== point && (yield squares.evaluate(x, swept.residuals)) === Infinity) return undefined;
    // What counts as 0 must not depend on the memory.
    const asFromStart = context.with({ leastSizes: context.start.map((element) => Math.abs(element) || 1) });
    const unmet = yield* unmetAt(asFromStart, squares, swept, ftol);
    return unmet.length || (yield* underflows(squares, start, swept)) ? undefined : swept;
  }
}
