import type { ObjectiveFunction, Par } from '@optx/core';
import { isList, zeros } from '@optx/core/toolkit';
import { type CheckOptions, type Finding, Subject } from './subject.js';

/** What {@link fnchk} found. */
export interface FnchkResult extends Finding {
  /** The value; null if it is NaN or no number. */
  fval: number | null;
  /** The opposite of `ok`. */
  infeasible: boolean;
  /** 0: one finite number. -4: an array. -1: anything else, or an exception. */
  excode: 0 | -1 | -4;
  /** R's name for `message`. */
  msg: string;
}

function faultOf(value: unknown): string | undefined {
  if (Number.isFinite(value)) return undefined;
  if (typeof value === 'number') return `returned ${value}; check the data for missing values, or move par`;
  if (isList(value)) return `returned an array of length ${value.length}, not one number`;
  if (value instanceof Promise) return 'returned a Promise, so it needs an async call such as optimrAsync';
  return `returned ${value === undefined ? 'nothing' : `a value of type ${typeof value}`}, not a number`;
}

/** Calls the subject's `fn` once, and says what came of it. */
export function testValue(subject: Subject): FnchkResult {
  const { fn, options } = subject.context.problem;
  let value: unknown;
  let fault: string | undefined;
  try {
    const x = subject.pack(subject.x);
    value = options.gr === true ? fn(x, subject.pack(zeros(subject.size))) : fn(x);
    fault = faultOf(value);
  } catch (error) {
    // A checkpoint's error is no fault of the function.
    if (/^checkpoint-/.test(Object(error).code)) throw error;
    fault = `threw: ${error instanceof Error ? error.message : String(error)}`;
  }
  const message = `fn ${fault ?? `returned ${value}`}.`;
  return {
    ...subject.finding(!fault, message),
    fval: typeof value === 'number' && !Number.isNaN(value) ? value : null,
    infeasible: !!fault,
    excode: !fault ? 0 : isList(value) ? -4 : -1,
    msg: message,
  };
}

/** Tests that `fn(par)` is one finite number. Whatever `fn` does, even throw, is reported in the result. */
export function fnchk<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: CheckOptions<NoInfer<P>>,
): FnchkResult {
  return testValue(new Subject({ name: 'fnchk', controls: {} }, par, fn, options));
}
