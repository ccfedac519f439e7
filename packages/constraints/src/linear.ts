// The option `linear`, as constraints that must be 0 or at least 0.
import { OptxError } from '@optx/core';
import { isList, isRecord, mustBe, type Problem, unknownName, zeros } from '@optx/core/toolkit';
import { compress, entriesToSolver, multiply, readMatrix, type SparseMatrix } from '@optx/sparse';

const KEYS = ['A', 'lower', 'upper'];

/** One finite side of a row: sign·(A·x − bound) is 0, or at least 0. */
interface Side {
  row: number;
  sign: number;
  bound: number;
}

function readSide(given: unknown, name: string, height: number, absent: number): Float64Array {
  const what = `linear.${name}`;
  const isEach = isList(given);
  if (isEach ? given.length !== height : typeof (given ?? 0) !== 'number')
    mustBe('invalid-argument', what, `a number, or one for each of the ${height} rows of linear.A`, given);
  return zeros(height).map((_, i) => {
    const bound = (isEach ? given[i] : given) ?? absent;
    if (typeof bound !== 'number' || Number.isNaN(bound) || bound === -absent)
      mustBe(
        'invalid-argument',
        isEach ? `${what}[${i}]` : what,
        `a finite number, ${absent} or null`,
        bound,
      );
    return bound;
  });
}

/** The equalities, and then the inequalities. */
function sidesOf(lower: Float64Array, upper: Float64Array): [Side[], Side[]] {
  const [equalities, inequalities]: Side[][] = [[], []];
  lower.forEach((least, row) => {
    const most = upper[row];
    if (least > most) {
      const message = `linear.lower is above linear.upper in row ${row}: ${least} > ${most}. Swap or correct them.`;
      throw new OptxError('invalid-argument', message);
    }
    if (least > -Infinity) (least === most ? equalities : inequalities).push({ row, sign: 1, bound: least });
    if (most < Infinity && least < most) inequalities.push({ row, sign: -1, bound: most });
  });
  return [equalities, inequalities];
}

/** Linear constraints in the solver's units, the equalities first. */
export class LinearConstraints {
  /** How many of them are equalities. */
  readonly equalities: number;
  /** Their Jacobian. */
  readonly matrix: SparseMatrix;
  /** Their values where all free parameters are 0. */
  private readonly constants: Float64Array;
  private readonly sides: Side[];
  private readonly height: number;

  constructor(problem: Problem, given: unknown) {
    if (!isRecord(given)) mustBe('invalid-argument', 'linear', 'an object { A, lower, upper }', given);
    for (const key in given)
      if (!KEYS.includes(key)) unknownName('invalid-argument', 'key of linear', key, KEYS);
    if ((given.lower ?? given.upper ?? null) === null)
      throw new OptxError('invalid-argument', 'linear has neither lower nor upper; give at least one.');
    // Triplets do not say how many rows there are, so a list of limits does.
    const listed = isList(given.A) ? given.A.length : [given.lower, given.upper].find(isList)?.length;
    const expected = { what: 'linear.A', code: 'invalid-argument', width: problem.layout.size };
    const { rows, columns, values } = readMatrix(given.A, { ...expected, height: listed ?? Infinity });
    this.height = listed ?? rows.reduce((most, row) => Math.max(most, row + 1), 0);
    const [equalities, inequalities] = sidesOf(
      readSide(given.lower, 'lower', this.height, -Infinity),
      readSide(given.upper, 'upper', this.height, Infinity),
    );
    this.equalities = equalities.length;
    this.sides = equalities.concat(inequalities);
    this.constants = Float64Array.from(this.sides, ({ sign, bound }) => -sign * bound);

    const sidesOfRow = Array.from({ length: this.height }, (): number[] => []);
    for (const [i, { row }] of this.sides.entries()) sidesOfRow[row].push(i);
    const { lower, upper, start } = problem.user;
    const signed = { rows: [] as number[], columns: [] as number[], values: [] as number[] };
    values.forEach((value, k) => {
      const j = columns[k];
      if (!Number.isFinite(value))
        mustBe('invalid-argument', `The entry of linear.A in row ${rows[k]}, column ${j}`, 'finite', value);
      for (const i of sidesOfRow[rows[k]]) {
        if (lower[j] === upper[j]) this.constants[i] += this.sides[i].sign * value * start[j];
        signed.rows.push(i);
        signed.columns.push(j);
        signed.values.push(this.sides[i].sign * value);
      }
    });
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
