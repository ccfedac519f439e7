// Where a solve by nlminb differs from any other: its scale, its own limit, and how it reads the user's functions.
import {
  type Callback,
  isList,
  mustBe,
  type Problem,
  type Request,
  readPerParameter,
  type Settings,
  Task,
} from '@optx/core/kit';
import { findOutOfRange, type NlminbControl } from './controls.js';

/** The scale that the user gave, for the free parameters and in the solver's units. */
function readScale({ layout, options, mapping }: Problem, scaleInit: number): Float64Array | undefined {
  if ((options.scale ?? null) === null && scaleInit < 0) return undefined;
  const scale = readPerParameter(layout, options.scale, 'scale', 1);
  for (const element of scale)
    if (!(element > 0 && element < Infinity))
      mustBe('invalid-argument', 'scale', 'finite and above 0', element);
  if (scaleInit > 0) scale.fill(scaleInit);
  return mapping ? mapping.scale.map((unit, i) => unit * scale[mapping.index[i]]) : scale;
}

/** A square matrix with its lower triangle mirrored. Anything else is left for core to refuse. */
function mirrorLowerTriangle(given: unknown): unknown {
  if (!Array.isArray(given) || !given.every((row) => isList(row) && row.length === given.length))
    return given;
  const rows: ArrayLike<unknown>[] = given;
  for (let i = 1; i < rows.length; i++) {
    for (let j = 0; j < i; j++) {
      if (rows[i][j] !== rows[j][i])
        return rows.map((row, r) => rows.map((other, c) => (c > r ? other[r] : row[c])));
    }
  }
  return rows;
}

const readingLowerTriangle = (callback: Callback): Callback => ({
  ...callback,
  read: (rows, ...rest) => callback.read(mirrorLowerTriangle(rows), ...rest),
});

/** One solve by nlminb. */
export class PortTask extends Task {
  declare tolerance: number;
  readonly control: Settings<NlminbControl>;
  /** The user's scale d: a step s has the length ‖d∘s‖. */
  readonly scale: Float64Array | undefined;
  /** The code of the last test of PORT's that fired; 0 before any has. */
  code = 0;
  /** The objective, with a warning for NaN. */
  private watched: Callback | undefined = undefined;

  constructor(problem: Problem) {
    super(problem);
    this.control = problem.control as Settings<NlminbControl>;
    this.tolerance = this.control.relTol ?? this.tolerance;
    this.scale = readScale(problem, this.control.scaleInit);
    const fault = findOutOfRange(this.control);
    if (fault) {
      this.code = fault.code;
      this.ledger.stop('bad-start', 'control-out-of-range', fault.message);
    }
  }

  override call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
    if (callback.counter === 'hess') return super.call(readingLowerTriangle(callback), x, out, difference);
    if (callback.counter !== 'fn') return super.call(callback, x, out, difference);
    const { counts } = this.ledger;
    if (!difference && counts.fn - counts.differences >= this.control.evalMax)
      this.ledger.stop('limit', 'maxfeval', 'Raise control.evalMax, or go on from par.');
    this.watched ??= this.warningOfNaN(callback);
    return super.call(this.watched, x, out, difference);
  }

  private warningOfNaN({ user, counter, fills, read }: Callback): Callback {
    return {
      user,
      counter,
      fills,
      read: (returned, x, out, lent) => {
        if (Number.isNaN(returned)) this.warn('nan-value', 'NA/NaN function evaluation');
        return read(returned, x, out, lent);
      },
    };
  }
}
