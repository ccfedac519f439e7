// The user's functions at one point, in the user's units and sign and in the flat order of `par`.
import { type Approximation, bmchk, type Options, type Warning } from '@optx/core';
import {
  answer,
  type Context,
  gradientToUser,
  hessianToUser,
  type Measured,
  measureGradient,
  measureHessian,
  nameAt,
  pack,
  readRows,
  type Settings,
  symmetrize,
  type Tool,
  toolContext,
  withApproximations,
  zeros,
} from '@optx/core/toolkit';

/** A solver's options, with a check's own controls `C`. No check calls a function outside the bounds. */
export interface CheckOptions<P = number[], C = unknown> extends Omit<Options<P, C>, 'gr' | 'hess'> {
  /** The gradient; `true` if `fn(x, out)` fills it; or an approximation's name. */
  gr?: Options<P>['gr'] | Approximation;
  /** The Hessian, as rows in the flat order of `par`. `'approx'` is the same as none. */
  hess?: Options<P>['hess'] | 'approx';
  /** Ignored, so that one options object serves for a check and for optimr. */
  method?: unknown;
}

/** What every test returns. */
export interface Finding {
  /** Whether the test was passed. */
  ok: boolean;
  /** The outcome as a sentence. After a failure it names the worst parameter. */
  message: string;
  /** Anything else to know, such as that `par` was moved into the bounds. */
  warnings: Warning[];
}

/** A point under examination. */
export class Subject<C = unknown> {
  /** The number of parameters, fixed ones included. */
  readonly size: number;
  /** The point, moved into the box. */
  readonly x: Float64Array;
  readonly control: Settings<C>;
  /** The free parameters in their box, for differences. */
  readonly context: Context;
  /** All parameters, for calls at `x` itself. */
  private readonly whole: Context;
  private knownValue: number | undefined = undefined;

  constructor(tool: Tool<C>, par: unknown, fn: unknown, options: unknown) {
    const own = ['method', ...(tool.options ?? [])];
    this.context = toolContext({ ...tool, options: own }, par, fn, withApproximations(options));
    const { problem, exactGradient } = this.context;
    this.size = problem.layout.size;
    this.x = problem.user.start;
    this.control = problem.control as Settings<C>;
    this.whole = toolContext(tool, this.pack(this.x), fn, { gr: exactGradient && problem.options.gr });
  }

  /** `fn(x)`. */
  get value(): number {
    this.knownValue ??= this.valueAt(this.x);
    return this.knownValue;
  }

  /** `fn` at a point of the box; NaN if it is not finite. */
  valueAt(point: Float64Array): number {
    const value = answer(this.whole, this.whole.value(point));
    return value < Infinity ? value : NaN;
  }

  /** A flat vector in the kind of `par`. */
  pack<T>(flat: Float64Array): T {
    return pack(this.context.problem.layout, flat) as T;
  }

  /** A row-major matrix as rows. */
  rows(matrix: Float64Array): number[][] {
    const { size } = this;
    return Array.from({ length: size }, (_, i) => Array.from(matrix.subarray(i * size, (i + 1) * size)));
  }

  nameOf(i: number): string {
    return nameAt(this.context.problem.layout, i);
  }

  isFixed(i: number): boolean {
    const { lower, upper } = this.context.problem.user;
    return lower[i] === upper[i];
  }

  /** The mask code of each parameter: 1 free, 0 fixed, -3 on its lower bound, -1 on its upper. */
  boundCodes(): number[] {
    const { lower, upper } = this.context.problem.user;
    return bmchk(this.x, { lower, upper }).bdmsk;
  }

  /** The gradient by Richardson's method, with 0 for fixed parameters. */
  measuredGradient(): Measured {
    const { context } = this;
    const { values, errors } = answer(context, measureGradient(context, context.start, this.scaledValue));
    return {
      values: gradientToUser(context.problem, values),
      errors: gradientToUser(context.problem, errors).map(Math.abs),
    };
  }

  /** The gradient from `gr`, be it a function or a name; without one, the measured gradient. */
  gradient(): Float64Array {
    if (!this.context.problem.options.gr) return this.measuredGradient().values;
    const context = this.context.exactGradient ? this.whole : this.context;
    const gradient = zeros(context.n);
    answer(context, context.gradient(context.start, this.scaledValue, gradient));
    return gradientToUser(context.problem, gradient);
  }

  /** The Hessian by Richardson's method, not yet symmetrised, with 0 for fixed parameters. */
  measuredHessian(): Measured {
    const { context } = this;
    const { values, errors } = answer(context, measureHessian(context, context.start, this.scaledValue));
    const toUser = (matrix: Float64Array): Float64Array =>
      Float64Array.from(hessianToUser(context.problem, matrix).flat());
    return { values: toUser(values), errors: toUser(errors).map(Math.abs) };
  }

  /** What `hess` returns, if it is a function. */
  givenHessian(): Float64Array | undefined {
    const { hess } = this.context.problem.options;
    return typeof hess === 'function'
      ? readRows(hess(this.pack(this.x)), this.size, 'invalid-return', 'hess(x)')
      : undefined;
  }

  /** The symmetric part of the given Hessian, or else of the measured one, and the asymmetry that was removed. */
  hessian(): { matrix: Float64Array; asymmetry: number } {
    const matrix = this.givenHessian() ?? this.measuredHessian().values;
    return { matrix, asymmetry: symmetrize(matrix, this.size) };
  }

  /** The fields that every test returns. With `control.trace` the message is also logged. */
  finding(ok: boolean, message: string): Finding {
    const { options, warnings } = this.context.problem;
    if (this.control.trace) (options.log ?? console.log)(message);
    return { ok, message, warnings: this.control.dowarn ? warnings : [] };
  }

  private get scaledValue(): number {
    return this.value / this.context.problem.fnscale;
  }
}

/** The index of the largest number, where NaN is larger than any. */
export function indexOfWorst(scores: Float64Array): number {
  const ranks = scores.map((score) => (Number.isNaN(score) ? Infinity : score));
  return ranks.reduce((worst, rank, i) => (rank > ranks[worst] ? i : worst), 0);
}

/** A number to six digits, for a message. */
export const short = (value: number): number => Number(value.toPrecision(6));
