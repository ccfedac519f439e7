// What a fit asks of the solvers. Each entry hands in its own, so that a bundle holds no others.
import type { Awaitable, Result } from '@optx/core';
import type { LeastSquaresResult } from '@optx/lsq';
import type { Settings } from './budget.js';
import type { Callback } from './model-calls.js';

/** The outcome of a run. Only Levenberg-Marquardt's has the residuals and their Jacobian. */
export type Solved = Result<unknown> & Partial<LeastSquaresResult<unknown>>;

/** One run, from a start. */
export type Solve = (start: unknown, fn: Callback, settings: Settings) => Awaitable<Solved>;

/** The solvers of a call. Those of an async twin await their callbacks. */
export interface Solvers {
  isAsync: boolean;
  /** Minimises a function by `settings.method`, or by the entry's default. */
  minimize: Solve;
  /** The `method` that takes constraints if none is named, and has the last try at a curve. Only the main entry has one. */
  automatic?: string;
}

/** The solvers of a curve fit. */
export interface CurveSolvers extends Solvers {
  /** Minimises a sum of squares, from its residuals. */
  leastSquares: Solve;
}

/** A `method` that works on the residuals of a curve, rather than on the sum of their squares. */
export interface SquaresMethod {
  /** Has the arguments of `leastSquares`. */
  readonly leastSquares: (...call: never[]) => unknown;
  /** Has those of `leastSquaresAsync`. */
  readonly leastSquaresAsync: (...call: never[]) => unknown;
}
