// The option `linear`, as constraints that must be 0 or at least 0.
import { type Problem, zeros } from '@optx/core/toolkit';
import {
  compress,
  entriesToSolver,
  type LinearSide,
  multiply,
  readLinearSides,
  type SparseMatrix,
} from '@optx/sparse';

/** Linear constraints in the solver's units, the equalities first. */
export class LinearConstraints {
  /** How many of them are equalities. */
  readonly equalities: number;
  /** Their Jacobian. */
  readonly matrix: SparseMatrix;
  /** Their values where all free parameters are 0. */
  private readonly constants: Float64Array;
  private readonly sides: LinearSide[];
  private readonly height: number;

  constructor(problem: Problem, given: unknown) {
    const { height, sides } = readLinearSides(given, problem.layout.size);
    const equalities = sides.filter(({ isEquality }) => isEquality);
    this.height = height;
    this.equalities = equalities.length;
    this.sides = equalities.concat(sides.filter(({ isEquality }) => !isEquality));
    this.constants = Float64Array.from(this.sides, ({ sign, bound }) => -sign * bound);

    const { lower, upper, start } = problem.user;
    const signed = { rows: [] as number[], columns: [] as number[], values: [] as number[] };
    for (const [i, { sign, columns, values }] of this.sides.entries())
      for (const [k, j] of columns.entries()) {
        if (lower[j] === upper[j]) this.constants[i] += sign * values[k] * start[j];
        signed.rows.push(i);
        signed.columns.push(j);
        signed.values.push(sign * values[k]);
      }
    const free = entriesToSolver(problem, {
      rows: Int32Array.from(signed.rows),
      columns: Int32Array.from(signed.columns),
      values: Float64Array.from(signed.values),
    });
    const { structure, places } = compress(this.sides.length, problem.scaled.start.length, free);
    this.matrix = { structure, values: zeros(structure.rows.length) };
    for (let k = 0; k < places.length; k++) this.matrix.values[places[k]] += free.values[k];
  }

  /** How many they are. A row with two different limits counts twice. */
  get count(): number {
    return this.sides.length;
  }

  /** Fills `out` with their values at `x`. */
  evaluate(x: Float64Array, out: Float64Array): void {
    multiply(out, this.matrix, x);
    for (let i = 0; i < out.length; i++) out[i] += this.constants[i];
  }

  /** Their multipliers as one for each row of the user's matrix. */
  multipliersByRow(multipliers: number[]): number[] {
    const byRow = Array<number>(this.height).fill(0);
    for (const [i, { row, sign }] of this.sides.entries()) byRow[row] += sign * multipliers[i];
    return byRow;
  }
}
