// Where a solve by nlminb differs from any other: its scale, its own limit, and how it reads the user's functions.
import {
  type Callback,
  isList,
  mustBe,
  type Oracle,
  objectiveOf,
  type Problem,
  type Recorder,
  readPerParameter,
  type Settings,
} from '@optx/core/toolkit';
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

/** The code of the warning for a gradient with NaN. */
export const NAN_GRADIENT = 'nan-gradient';

const warningOfNaN = (callback: Callback, problem: Problem): Callback => ({
  ...callback,
  read(returned, x, out, lent) {
    const value = callback.read(returned, x, out, lent);
    if (Number.isFinite(value) && out.some(Number.isNaN))
      problem.warn(NAN_GRADIENT, 'NA/NaN gradient evaluation');
    return value;
  },
});

/** What one solve by nlminb keeps. */
export interface PortState {
  readonly control: Settings<NlminbControl>;
  /** The user's scale d: a step s has the length ‖d∘s‖. */
  readonly scale: Float64Array | undefined;
  /** The objective, under nlminb's own limit, and with a warning for NaN. */
  readonly oracle: Oracle;
  /** The code of the last test of PORT's that fired; 0 before any has. */
  code: number;
}

/** Reads nlminb's own options. As in R, a control that is out of range is an outcome and not an error. */
export function prepare(problem: Problem, recorder: Recorder): PortState {
  const control = problem.control as Settings<NlminbControl>;
  const scale = readScale(problem, control.scaleInit);
  const fault = findOutOfRange(control);
  if (fault) recorder.halt({ status: 'bad-start', reason: 'control-out-of-range', message: fault.message });
  const { counts } = recorder;
  const oracle = objectiveOf(problem, recorder, {
    call(callback, x, out, difference) {
      if (callback.counter === 'fn' && !difference && counts.fn - counts.differences >= control.evalMax)
        recorder.halt({
          status: 'limit',
          reason: 'maxfeval',
          message: 'Raise control.evalMax, or go on from par.',
        });
      if (callback.counter === 'hess')
        return recorder.call(readingLowerTriangle(callback), x, out, difference);
      return recorder.call(
        callback.fills && out?.length ? warningOfNaN(callback, problem) : callback,
        x,
        out,
        difference,
      );
    },
    record(x, raw) {
      if (Number.isNaN(raw)) problem.warn('nan-value', 'NA/NaN function evaluation');
      return recorder.record(x, raw);
    },
  });
  return { control, scale, oracle, code: fault?.code ?? 0 };
}
