// Where the Jacobian of the residuals comes from: the user or differences, as a dense matrix or a sparse one.
import { OptxError } from '@optx/core';
import {
  type Callback,
  COLUMN_CALLS,
  type Context,
  centralColumn,
  EPSILON,
  forwardColumn,
  forwardStep,
  isList,
  Line,
  mustBe,
  type Problem,
  type Recorder,
  type Routine,
  readNumbers,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import { MOST_ENTRIES } from '../read.js';
import { columnOf, type Linearization, rowOf, startOf } from './linearization.js';

// The relative error allowed for in the user's Jacobian.
const EXACT_ERROR = 4 * EPSILON;
// A forward step is to change the residuals by so many times their noise, within this share of the parameter's size.
const CLEAR = 3e4;
const LONGEST_FORWARD = 1e-4;
// Core's usual forward step, as a share of the parameter.
const FORWARD_SHARE = 1.5e-8;

/** Up to this many parameters, a result holds its Jacobian as rows, and the number of residuals is not limited. */
export const MOST_FOR_ROWS = 1000;

/** The sparse way to the Jacobians of one solve. Each method returns false if they are better made dense. */
export interface SparseSource {
  /** Fills in the Jacobian from what the user's function returned. */
  read(given: unknown, at: Linearization): boolean;
  /** Fills it in by differences. */
  difference(context: Context, source: VectorFunction, at: Linearization, noise: number): Routine<boolean>;
}

/** Gives `at` room for a dense Jacobian, which may be the room that it has. */
function makeDense(at: Linearization): void {
  const [m, n] = [at.residuals.length, at.x.length];
  if (n > MOST_FOR_ROWS && m * n > MOST_ENTRIES) {
    const fault = `The Jacobian is dense, and ${m} × ${n} is more than the ${MOST_ENTRIES} entries that it may have`;
    throw new OptxError('too-large', `${fault}; give its sparsity, or use L-BFGS-B on the sum of squares.`);
  }
  if (at.structure || at.values.length !== m * n) at.values = zeros(m * n);
  at.structure = undefined;
}

/** The axis with a longer forward step, if the usual one is lost in a `blur` of the parameter and a short one is not. */
function aboveNoise(axis: Line, blur: number): Line {
  const stretch = (CLEAR * blur) / forwardStep(axis);
  if (!(stretch > 1 && CLEAR * blur < LONGEST_FORWARD * axis.unit)) return axis;
  return new Line(axis.context.with({ differenceStep: stretch * FORWARD_SHARE }), axis.x, axis.direction);
}

/** Makes the Jacobians of one solve. Without `sparse`, all are dense. */
export class Jacobians {
  private readonly user: Callback['user'] | undefined;
  private readonly centralSteps: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly recorder: Recorder,
    private readonly source: VectorFunction & { weigh?(at: Linearization): void },
    private readonly sparse?: SparseSource,
  ) {
    const { jacobian = null } = problem.options;
    if (jacobian !== null && typeof jacobian !== 'function')
      mustBe('invalid-argument', 'jacobian', 'a function', jacobian);
    this.user = (jacobian ?? undefined) as Callback['user'] | undefined;
    this.centralSteps = zeros(problem.scaled.start.length);
  }

  /** Whether the user gives them. */
  get areGiven(): boolean {
    return !!this.user;
  }

  /** Fills in the Jacobian at `at.x`. `noise` is the length of the error in the residuals. */
  *fill(context: Context, at: Linearization, noise: number): Routine {
    if (this.user) {
      yield this.recorder.call(
        { user: this.user, counter: 'gr', read: (given) => this.read(given, at) },
        at.x,
        at.x,
      );
      this.source.weigh?.(at);
      at.errors.fill(EXACT_ERROR);
      // A column of the user's that is not finite, as for a square root at 0, is differenced.
      const faulty = nonFiniteColumns(at);
      yield context.batch(faulty.length, COLUMN_CALLS, (k) =>
        this.differenceColumn(context, at, faulty[k], noise, false),
      );
      return;
    }
    if (this.sparse && (yield* this.sparse.difference(context, this.source, at, noise))) return;
    const remembers = !context.batchNumber;
    makeDense(at);
    yield context.batch(context.n, COLUMN_CALLS, (j) =>
      this.differenceColumn(context, at, j, noise, remembers),
    );
  }

  /** Fills in NaN, for a point at which the residuals are not finite. */
  fillUndefined(at: Linearization): void {
    const n = at.x.length;
    const starts = new Int32Array(n + 1).map((_, j) => j);
    at.structure = { height: at.residuals.length, width: n, starts, rows: new Int32Array(n) };
    at.values = zeros(n).fill(NaN);
  }

  private *differenceColumn(
    context: Context,
    at: Linearization,
    j: number,
    noise: number,
    remembers: boolean,
  ): Routine {
    const { x, residuals, errors } = at;
    const out = at.structure ? zeros(residuals.length) : columnOf(at, j);
    const column = { line: new Line(context, x, j), residuals, noise, out };
    errors[j] = context.differences.central
      ? Infinity
      : yield* forwardColumn(this.source, {
          ...column,
          line: aboveNoise(column.line, noise / at.lengths[j]),
        });
    if (errors[j] === Infinity) {
      const { error, step } = yield* centralColumn(this.source, column, this.centralSteps[j]);
      errors[j] = error;
      if (remembers) this.centralSteps[j] = step;
    }
    if (at.structure)
      for (let k = startOf(at, j); k < startOf(at, j + 1); k++) at.values[k] = out[rowOf(at, k, 0)];
  }

  private read(given: unknown, at: Linearization): number {
    if (!this.sparse?.read(given, at)) this.readRows(given, at);
    return 0;
  }

  /** Reads rows straight into a dense matrix, which is several times faster than by way of triplets. */
  private readRows(rows: unknown, at: Linearization): void {
    const { layout, mapping } = this.problem;
    const m = at.residuals.length;
    if (!isList(rows) || rows.length !== m)
      mustBe('invalid-return', 'jacobian(x)', `${m} rows, one for each residual`, rows);
    makeDense(at);
    const { values, x } = at;
    const row = zeros(layout.size);
    for (let i = 0; i < m; i++) {
      readNumbers(rows[i], row, 0, layout.size, 'invalid-return', 'A row of jacobian(x)');
      for (let j = 0; j < x.length; j++)
        values[j * m + i] = mapping ? row[mapping.index[j]] * mapping.scale[j] : row[j];
    }
  }
}

function nonFiniteColumns(at: Linearization): number[] {
  const columns: number[] = [];
  for (let j = 0; j < at.x.length; j++) {
    let k = startOf(at, j);
    const end = startOf(at, j + 1);
    while (k < end && Number.isFinite(at.values[k])) k++;
    if (k < end) columns.push(j);
  }
  return columns;
}
