// The constraints on a lattice. They are tested before a call of `fn` is spent, and never between whole numbers.
import { Constraints } from '@optx/constraints';
import {
  type Context,
  clamp,
  clone,
  dot,
  type HalfSpace,
  type Problem,
  type Recorder,
  type Routine,
  zeros,
} from '@optx/core/toolkit';
import type { Lattice } from './lattice.js';

/** Bounds in the solver's units. */
export interface Box {
  lower: Float64Array;
  upper: Float64Array;
}

/** The nearest point to `x` in a box. */
export const inside = ({ lower, upper }: Box, x: Float64Array): Float64Array =>
  x.map((at, j) => clamp(at, lower[j], upper[j]));

/** How far a point is from feasible. Both are 0 if it is. */
export interface Miss {
  /** The largest miss, in the user's units. */
  violation: number;
  /** The sum of the misses in units of each constraint's scale, which falls whenever one of them does. */
  distance: number;
}

// A constraint holds within this share of its scale, at most of 1, as in the solvers for constraints; or within what
// rounding may lose of terms that have grown a hundredfold since the start.
const FEASIBLE = 1e-9;
const ROUNDING = 1e-12;
// In sizes of a real parameter. The slopes only guide the search.
const STEP = 1e-4;
// So a linear constraint's plane may be off by this share of its scale.
const PLANE_ERROR = 1e-8;

/** The constraints in the order `eq`, `linear`, `ineq`, so the equalities come first. */
export class Feasibility {
  /** The linear constraints, as planes. */
  linear: HalfSpace[] = [];
  private readonly constraints: Constraints;

  constructor(
    problem: Problem,
    recorder: Recorder,
    private readonly lattice: Lattice,
  ) {
    this.constraints = new Constraints(problem, recorder);
  }

  /** Learns from the start `x` how many constraints there are, and their scales. */
  *begin(context: Context, x: Float64Array): Routine {
    const { constraints } = this;
    yield* constraints.firstValues(x);
    const rows = yield* this.linearize(context, x);
    const { scale, slack, linearOffset, linear } = constraints;
    const sizes = constraints.sizes(context, x);
    this.linear = rows.slice(linearOffset, linearOffset + (linear?.count ?? 0));
    rows.forEach((row, i) => {
      scale[i] = dot(row.normal.map(Math.abs), sizes) || 1;
      row.slack = PLANE_ERROR * scale[i];
      slack[i] = Math.max(FEASIBLE * Math.min(1, scale[i]), ROUNDING * scale[i]);
    });
  }

  /** The constraints as planes through their values at `x`. A whole parameter's slope is that of a whole step. */
  *linearize(context: Context, x: Float64Array): Routine<HalfSpace[]> {
    const { constraints } = this;
    const values = yield* constraints.valuesAt(context, x);
    const rows = Array.from(values, (offset, i) => ({
      normal: zeros(x.length),
      offset,
      equality: i < constraints.equalities,
      slack: 0,
    }));
    for (let j = 0; j < x.length; j++) {
      const moved = clone(x);
      const step = this.lattice.whole.includes(j) ? 1 : STEP * context.size(x, j);
      moved[j] += x[j] + step > context.upper[j] ? -step : step;
      (yield* constraints.valuesAt(context, moved)).forEach((value, i) => {
        const slope = (value - values[i]) / (moved[j] - x[j]);
        rows[i].normal[j] = Number.isFinite(slope) ? slope : 0;
        rows[i].offset -= rows[i].normal[j] * x[j];
      });
    }
    return rows;
  }

  /**
   * Fixes the parameters of each linear constraint that can hold only with all of them at their bounds, as a switch
   * that is off does to its flows. Returns false if one cannot hold at all.
   */
  narrow({ lower, upper }: Box): boolean {
    return this.linear.every(({ normal, offset, slack }) => {
      const corner = normal.map((slope, j) => slope && (slope > 0 ? upper : lower)[j]);
      const room = dot(normal, corner) + offset;
      if (room <= slack) for (const j of this.lattice.real) if (normal[j]) lower[j] = upper[j] = corner[j];
      return room >= -slack;
    });
  }

  /** By how much the constraints miss at `x`. */
  *missAt(context: Context, x: Float64Array): Routine<Miss> {
    const { constraints } = this;
    const values = yield* constraints.valuesAt(context, x);
    const violation = constraints.violationOf(values);
    const total = values.reduce(
      (sum, value, i) => sum + constraints.miss(value, i) / constraints.scale[i],
      0,
    );
    return { violation, distance: violation && (total || Infinity) };
  }
}
