// What passes between a routine and the drivers. A solver is a generator: it yields requests, which it gets from
// its context, and receives a number for each. It never calls the user.
import type { Counts, Status } from '../types.js';

/** One of the user's functions, and how to read what it returns. */
export interface Callback {
  /** The user's function. */
  user: (...args: unknown[]) => unknown;
  /** Which count a call adds to, if any. */
  counter?: keyof Counts;
  /** Whether the function takes an `out` argument for a gradient. */
  fills?: boolean;
  /** Validates the return value, fills `out`, and gives the reply. `lent` is the user's `out`. */
  read(returned: unknown, x: Float64Array, out: Float64Array, lent: unknown): number;
}

/** One call of a user's function. */
export interface Call {
  /** Tells it from the other requests. */
  kind: 'call';
  /** Whom to call. */
  callback: Callback;
  /** The point, in the solver's units. */
  x: Float64Array;
  /** Receives a vector that the callback gives. */
  out: Float64Array;
  /** Whether it counts under `differences`. */
  difference: boolean;
}

/** Independent requests, which the async driver may run side by side. */
export interface Batch {
  /** Tells it from the other requests. */
  kind: 'batch';
  /** How many members it has. */
  count: number;
  /** The most calls that one member can make, so that a limit cuts in at the same place on any driver. */
  callsEach: number;
  /** Makes the request of one member. */
  member: (index: number) => Request;
}

/** Anything that a routine may yield: a number is its own reply, and a routine is run to its end. */
export type Request =
  | Call
  | Batch
  | {
      /** The end of an iteration. */
      kind: 'iteration';
    }
  | number
  | Routine<unknown>;

/** A computation that needs evaluations. */
export interface Routine<T = void> extends Generator<Request, T, number> {
  /** Absent, which tells it from the other requests. */
  kind?: undefined;
}

/** Why a run ended. */
export interface Outcome {
  /** `'converged'` and `'stalled'` are claims, which the check then settles. Any other status is final. */
  status: Status;
  /** The test that fired, as a stable word: `'gradient-small'`, `'value-settled'`, `'step-small'`, `'no-progress'`. */
  reason: string;
  /** A sentence for the user. */
  message?: string;
  /** The check has already had its say. */
  checked?: boolean;
}

/**
 * What the check made of a point. It passes as a `'minimum'`; as a `'shallow'` one, which rises in some direction
 * more slowly than a parabola; or as `'redundant'`, level both ways in some direction. It fails on a `'plateau'`,
 * when there is a `'lower'` point, or as `'unclear'` when the values contradict the differenced Hessian.
 */
export type Verdict = 'minimum' | 'shallow' | 'redundant' | 'plateau' | 'lower' | 'unclear';
