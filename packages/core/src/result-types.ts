// What a solve reports, on the way and at its end.
import type { Kind } from './par-types.js';

/** How thoroughly an answer was checked. */
export type CheckKind = 'full' | 'light' | 'none';

/** Real calls of each callback. */
export interface Counts {
  /** Calls of `fn`. */
  fn: number;
  /** Calls of `gr`. */
  gr: number;
  /** Calls of `hess`. */
  hess: number;
  /** How many of the `fn` calls went to finite differences. */
  differences: number;
  /** Calls of `eq`, if there is one. */
  eq?: number;
  /** Calls of `ineq`, if there is one. */
  ineq?: number;
}

/** The state of a run. */
export interface Progress<P = number[]> {
  /** The best point found, feasible ones first. */
  par: Kind<P>;
  /** Exactly `fn(par)`. */
  value: number;
  /** Iterations completed. */
  iterations: number;
  /** Calls made. */
  counts: Counts;
  /** Time elapsed. */
  seconds: number;
}

/** How a run ended. `'error'` occurs only in the rows of a table. */
export type Status =
  'converged' | 'limit' | 'bad-start' | 'stalled' | 'unbounded' | 'stopped' | 'infeasible' | 'error';

/** Something that the user should know, although the run went on. */
export interface Warning {
  /** A stable word, such as `'start-moved'` or `'redundant-parameter'`. */
  code: string;
  /** The same as a sentence. */
  message: string;
}

/** A local optimum that a global search found. */
export interface Minimum<P = number[]> {
  /** Where it is. */
  par: Kind<P>;
  /** The value of `fn` there. */
  value: number;
  /** How many independent searches ended there. */
  count: number;
}

/** The outcome of a solve. It is plain data, and survives `structuredClone`. */
export interface Result<P = number[]> extends Progress<P> {
  /** Whether `convergence` is 0. */
  converged: boolean;
  /** The status as a number: 0 to 6 in the order of {@link Status}, and 9999 for `'error'`. */
  convergence: number;
  /** How the run ended. */
  status: Status;
  /** The test or limit that fired, as a stable word. Later releases may add words. */
  reason: string;
  /** The same as a sentence, with what to try after a failure. Its wording may change. */
  message: string;
  /** The method's name. */
  method: string;
  /** Whether the run sought a maximum. */
  maximize: boolean;
  /** Which check of the answer ran. */
  check: CheckKind;
  /** Whether the method ran on the WebAssembly kernels. */
  simd: boolean;
  /** Returned, never printed. */
  warnings: Warning[];
  /** For each parameter in flat order: 1 free, 0 fixed, -3 on its lower bound, -1 on its upper. */
  bdmsk: number[];
  /** The parameters in flat order: `'sd[0]'`, or `'par[0]'` for an array. */
  names: string[];
  /** The gradient of `fn` at `par`, when the run ended with it in hand; 0 for fixed parameters. */
  gradient?: Kind<P>;
  /** With `hessian: true`, the Hessian of `fn` at `par`; 0 for fixed parameters. */
  hessian?: number[][];
}
