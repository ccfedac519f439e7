// The quadratic program of one iteration: the linearised constraints and the bounds, under the present metric.
import type { Constraints, Linearization } from '@optx/constraints';
import { type Context, workspaceFor, zeros } from '@optx/core/toolkit';
import { transpose } from '@optx/sparse';
import { Basis } from './basis.js';
import type { Metric } from './metric.js';
import { QuadraticProgram, type Row } from './quadratic-program.js';

/** A solution of the subproblem. */
export interface Step {
  d: Float64Array;
  /** The metric's Hessian times `d`. */
  expected: Float64Array;
  multipliers: Float64Array;
  /** The inequalities and bounds that are active, from which the next subproblem starts. */
  active: number[];
}

const boundRow = (j: number, sign: number, room: number): Row => ({
  columns: Int32Array.of(j),
  values: Float64Array.of(sign),
  offset: room,
  isEquality: false,
  slack: 0,
});

/** The basis with a further variable for each constraint, by which that may miss. */
function widenedBasis(context: Context, { columns }: Basis, give: Float64Array): Basis {
  const diagonal = zeros(columns.length + give.length);
  diagonal.set(give, columns.length);
  const wide = new Basis(diagonal, (doubles) => workspaceFor(context, doubles));
  for (const [k, column] of columns.entries()) wide.columns[k].set(column);
  return wide;
}

function constraintRows(
  constraints: Constraints,
  { jacobian, c, x }: Linearization,
  isRelaxed: boolean,
): Row[] {
  const { structure, places } = transpose(jacobian.structure);
  const byRow = zeros(places.length);
  for (let k = 0; k < places.length; k++) byRow[places[k]] = jacobian.values[k];
  return Array.from(c, (offset, i) => {
    const columns = structure.rows.subarray(structure.starts[i], structure.starts[i + 1]);
    const values = byRow.subarray(structure.starts[i], structure.starts[i + 1]);
    return {
      columns: isRelaxed ? Int32Array.of(...columns, x.length + i) : columns,
      values: isRelaxed ? Float64Array.of(...values, 1) : values,
      offset,
      isEquality: i < constraints.equalities,
      slack: constraints.slack[i],
    };
  });
}

/** The subproblem at one point. It keeps its factors, so a second solution costs little. */
export class Subproblem {
  private readonly program: QuadraticProgram;

  /** With `give`, constraint i may miss by r at a cost of (r / give[i])² / 2, so that there is always a step. */
  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    metric: Metric,
    at: Linearization,
    give?: Float64Array,
  ) {
    const { n, lower, upper } = context;
    const rows = constraintRows(constraints, at, !!give);
    for (let j = 0; j < n; j++) {
      if (lower[j] > -Infinity) rows.push(boundRow(j, 1, at.x[j] - lower[j]));
      if (upper[j] < Infinity) rows.push(boundRow(j, -1, upper[j] - at.x[j]));
    }
    const basis = give ? widenedBasis(context, metric.basis, give) : metric.basis;
    const gradient = zeros(basis.columns.length);
    gradient.set(at.gradient);
    this.program = new QuadraticProgram(basis, gradient, rows, () => context.isInterrupted());
  }

  /** The step, from a guess at the active set; nothing if the linearisation is inconsistent. */
  solve(guess: number[]): Step | undefined {
    return this.program.solve([...Array(this.constraints.equalities).keys(), ...guess])
      ? this.solution()
      : undefined;
  }

  /** The step for other values of the constraints. */
  solveFor(c: Float64Array): Step | undefined {
    for (let i = 0; i < c.length; i++) this.program.rows[i].offset = c[i];
    return this.program.solve() ? this.solution() : undefined;
  }

  private solution(): Step {
    const { program, context, constraints } = this;
    const d = program.step.slice(0, context.n);
    // An active bound is met exactly.
    for (const i of program.active) {
      const { columns, values, offset } = program.rows[i];
      if (i >= constraints.m) d[columns[0]] = -values[0] * offset;
    }
    return {
      d,
      expected: program.hessianTimesStep().slice(0, context.n),
      multipliers: program.multipliers.slice(0, constraints.m),
      active: program.active.filter((i) => i >= constraints.equalities),
    };
  }
}
