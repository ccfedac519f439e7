// The constraints on a lattice. They are tested before a call of `fn` is spent, and never between whole numbers.
import { type Block, Constraints, type LinearConstraints } from '@optx/constraints';
import {
  type Context,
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

/** How far a point is from feasible. Both are 0 if it is. */
export interface Miss {
  /** The largest miss, in the user's units. */
  violation: number;
  /** The sum of the misses in units of each constraint's scale, which falls whenever one of them does. */
  distance: number;
}

// As in the solvers for constraints: a share of a constraint's scale, at most of 1, or of the terms that it sums.
const FEASIBLE = 1e-9;
const ROUNDING = 1e-14;
// In sizes of a real parameter. The slopes only guide the search.
const STEP = 1e-6;

/** The constraints in the order `linear`, `eq`, `ineq`. */
export class Feasibility {
  /** The linear constraints. */
  readonly linear: HalfSpace[] = [];
  /** All of them, as they were at the start. */
  private atStart: HalfSpace[] = [];
  private scales: number[] = [];
  private readonly blocks: Block[];
  private readonly given: LinearConstraints | undefined;

  constructor(
    problem: Problem,
    recorder: Recorder,
    private readonly lattice: Lattice,
  ) {
    const { blocks, linear } = new Constraints(problem, recorder);
    this.blocks = blocks;
    this.given = linear;
    if (!linear) return;
    const n = problem.scaled.start.length;
    const offsets = zeros(linear.count);
    linear.evaluate(zeros(n), offsets);
    for (const [i, offset] of offsets.entries())
      this.linear.push({ normal: zeros(n), offset, equality: i < linear.equalities, slack: 0 });
    const { structure, values } = linear.matrix;
    for (let j = 0; j < n; j++)
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++)
        this.linear[structure.rows[k]].normal[j] = values[k];
  }

  /** Learns from the start `x` how many constraints there are, and their scales. */
  *begin(context: Context, x: Float64Array): Routine {
    for (const block of this.blocks) yield* block.evaluateFirst(x);
    this.atStart = yield* this.linearize(context, x);
    const sizes = x.map((_, j) => context.size(x, j));
    this.scales = this.atStart.map(
      (row) => dot(row.normal.map(Math.abs), sizes) || Math.abs(row.offset) || 1,
    );
    for (const [i, row] of this.atStart.entries()) row.slack = FEASIBLE * Math.min(1, this.scales[i]);
  }

  /** The constraints as planes through their values at `x`. A whole parameter's slope is that of a whole step. */
  *linearize(context: Context, x: Float64Array): Routine<HalfSpace[]> {
    const values = yield* this.nonlinearAt(x);
    const equalities = this.blocks[0]?.name === 'eq' ? this.blocks[0].count : 0;
    const rows = values.map((offset, i) => ({
      normal: zeros(x.length),
      offset,
      equality: i < equalities,
      slack: 0,
    }));
    for (let j = 0; rows.length && j < x.length; j++) {
      const moved = clone(x);
      const step = this.lattice.whole.includes(j) ? 1 : STEP * context.size(x, j);
      moved[j] += x[j] + step > context.upper[j] ? -step : step;
      for (const [i, value] of (yield* this.nonlinearAt(moved)).entries()) {
        const slope = (value - values[i]) / (moved[j] - x[j]);
        rows[i].normal[j] = Number.isFinite(slope) ? slope : 0;
        rows[i].offset -= rows[i].normal[j] * x[j];
      }
    }
    return [...this.linear, ...rows];
  }

  /** By how much the constraints miss at `x`. */
  *missAt(x: Float64Array): Routine<Miss> {
    const linear = zeros(this.linear.length);
    this.given?.evaluate(x, linear);
    const values = [...linear, ...(yield* this.nonlinearAt(x))];
    return this.total(
      values.map((value, i) => (this.atStart[i].equality ? Math.abs(value) : -value)),
      x,
    );
  }

  /** The least by which the linear constraints miss in a box around `x`, each taken by itself. */
  leastMissIn({ lower, upper }: Box, x: Float64Array): Miss {
    const misses = this.linear.map(({ normal, offset, equality }) => {
      let [least, most] = [offset, offset];
      normal.forEach((slope, j) => {
        if (!slope) return;
        least += slope * (slope > 0 ? lower[j] : upper[j]);
        most += slope * (slope > 0 ? upper[j] : lower[j]);
      });
      return Math.max(-most, equality ? least : 0);
    });
    return this.total(misses, x);
  }

  /** Fixes each real parameter that the linear constraints on it alone leave no room, as a switch does that is off. */
  fixImplied(box: Box): void {
    const [lower, upper] = [clone(box.lower), clone(box.upper)];
    for (const { normal, offset, equality } of this.linear) {
      const [j, other] = this.lattice.real.filter((k) => normal[k]);
      if (j === undefined || other !== undefined) continue;
      const limit =
        -this.lattice.whole.reduce((sum, k) => sum + normal[k] * lower[k], offset) / normal[j] + 0;
      if (equality || normal[j] > 0) lower[j] = Math.max(lower[j], limit);
      if (equality || normal[j] < 0) upper[j] = Math.min(upper[j], limit);
    }
    for (const j of this.lattice.real) if (lower[j] === upper[j]) box.lower[j] = box.upper[j] = lower[j];
  }

  private *nonlinearAt(x: Float64Array): Routine<number[]> {
    const values: number[] = [];
    for (const block of this.blocks) {
      const out = zeros(block.count);
      yield block.evaluate(x, out);
      for (const value of out) values.push(value);
    }
    return values;
  }

  private total(misses: number[], x: Float64Array): Miss {
    let [violation, distance] = [0, 0];
    misses.forEach((miss, i) => {
      const { normal, slack } = this.atStart[i];
      if (miss <= slack) return;
      if (miss <= ROUNDING * normal.reduce((sum, slope, j) => sum + Math.abs(slope * x[j]), 0)) return;
      violation = Math.max(violation, miss || Infinity);
      distance += miss / this.scales[i] || Infinity;
    });
    return { violation, distance };
  }
}
