// The contract between a solver and the drivers. A solver is a generator: it yields requests,
// which it gets from its Task, and receives a number for each. It never calls the user.
import type { ControlRules } from './problem/controls.js';
import type { Problem } from './problem/problem.js';
import type { Task } from './task/task.js';
import type { Counts, OwnOption, Result, Status } from './types.js';

/** Raised whenever a solver written for one core could misbehave under another. */
export const PROTOCOL = 1;

/** The key of a solver's definition. It is the same symbol in every copy of core. */
export const SOLVER: unique symbol = /* @__PURE__ */ Symbol.for('optx.solver');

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

/** A method: its declarations and its mathematics. `C` is its controls, `E` its extra result fields. */
export interface SolverDefinition<C = unknown, E = unknown> {
  /** The name in results and tables. */
  name: string;
  /** Other names of the very same algorithm. */
  aliases?: readonly string[];
  /** The family, for tables and searches. */
  family: 'quasi-Newton' | 'gradient' | 'Newton' | 'direct search' | 'model-based' | 'automatic';
  /** The highest derivative that it asks for. The driver supplies what the user does not. */
  uses: 'values' | 'gradient' | 'hessian' | 'residuals';
  /** Whether it takes bounds. Fixed parameters work for every method. */
  bounds: boolean;
  /** Whether it takes `eq` and `ineq`. */
  constraints?: boolean;
  /** The most free parameters, for a method whose memory grows as n² or faster. */
  maxSize?: number;
  /** The methods to name when it refuses bounds or a size. */
  instead?: { bounds?: string; size?: string };
  /** Its own controls. */
  controls: ControlRules<C>;
  /** Other names for controls, such as `{ maxeval: 'maxfeval' }`. */
  controlAliases?: Readonly<Record<string, string>>;
  /** The names of options that it takes beyond the shared ones. They are in `task.problem.options`. */
  options?: readonly string[];
  /** Rewrites a call's options before they are read, for a method that also takes other names for them. */
  renameOptions?(options: Record<string, unknown>): Record<string, unknown>;
  /** Factors on the default limits, for a method whose iterations or calls are many and cheap. */
  patience?: {
    maxit?: number;
    maxfeval?: number /** A floor on the default `maxfeval`, where conditioning and not n sets the pace. */;
    leastCalls?: number;
  };
  /** Makes a subclass of Task, for residuals or constraints. It may throw for invalid options. */
  createTask?(problem: Problem): Task;
  /** Minimises from `x`, which it may overwrite and whose value is given. It may be run again from a lower point. */
  solve(task: Task, x: Float64Array, value: number, control: C): Routine<Outcome>;
  /** Replaces the check of the answer. `round` counts the checks that have already failed. */
  check?(task: Task, round: number): Routine<Verdict>;
  /** Gives the extra result fields, however the run ended. It may be a routine, which the limits bind. */
  finish?(task: Task, result: Result<unknown>): E | Routine<E>;
}

/** Anything that carries a solver's definition. */
export interface HasDefinition<C = unknown, E = unknown, K extends OwnOption = OwnOption> {
  /** The definition, with the version of the protocol that it was written for. */
  readonly [SOLVER]: SolverDefinition<C, E> & {
    protocol: number;
    /** Present in the type only, to carry `K`. */
    readonly ownOption?: K;
  };
}

/** Stands in for `gr` or `hess`, and computes the derivative from other requests. */
export interface Differences {
  /** Fills `gradient` at `x`; as `hess`, it fills the n × n `hessian` too. */
  approximate(
    task: Task,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian?: Float64Array,
  ): Routine;
}
