// A context for a function that is made from the solve's own, such as an augmented Lagrangian.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { emptyCache } from '../derivatives/cache.js';
import { Incumbent } from '../evaluate/incumbent.js';
import { clone } from '../math/vectors.js';
import { DifferencingView } from './differencing.js';

/** A function whose values come from requests to another context. */
export interface DerivedFunction {
  /** Its value at `x`, which it may keep. */
  value(x: Float64Array, difference: boolean): Routine<number>;
  /** Fills `out` with its gradient at `x`, which it may keep. Without this, gradients are differenced. */
  gradient?(x: Float64Array, out: Float64Array): Routine<number>;
  /** A point whose value is known, which is its first best point. */
  known: { x: Float64Array; value: number };
  /** The value against which its falls are judged, as a solve's are against the value at the start. */
  startValue: number;
  /** The relative accuracy wanted in its value. */
  tolerance: number;
}

function* evaluate(
  outer: Context,
  derived: DerivedFunction,
  incumbent: Incumbent,
  x: Float64Array,
  difference: boolean,
): Routine<number> {
  const value = yield* derived.value(x, difference);
  if (!Number.isFinite(value)) return Infinity;
  incumbent.offer(x, value, 0, outer.batchNumber);
  return value;
}

/** A context with a best point, differences and scales of its own. Its calls count in `outer`, and its limits bind. */
export function derivedContext(outer: Context, derived: DerivedFunction): Context {
  const incumbent = new Incumbent(outer.start);
  incumbent.startValue = derived.startValue;
  incumbent.offer(derived.known.x, derived.known.value, 0, 0);
  const { gradient } = derived;
  return new DifferencingView(
    {
      accounts: outer,
      incumbent,
      oracle: {
        exactGradient: !!gradient,
        gradient: gradient && ((_, x, __, out) => gradient(clone(x), out)),
        value: (_, x, difference) => evaluate(outer, derived, incumbent, clone(x), difference),
      },
      differences: {
        ...emptyCache(outer.problem),
        lengths: outer.differences.lengths,
        pastSizes: outer.differences.pastSizes,
      },
      tolerance: derived.tolerance,
    },
    { exactGradient: !!gradient },
  );
}
