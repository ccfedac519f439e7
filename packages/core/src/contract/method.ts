// A method, and the strategy that runs it.
import type { Declaration } from '../problem/declaration.js';
import type { Problem } from '../problem/problem.js';
import type { Counts, OwnOption, Result } from '../types.js';
import type { Best, Context, Oracle, Recorder, Report } from './context.js';
import type { Outcome, Request, Routine, Verdict } from './requests.js';

/** Raised whenever a solver written for one core could misbehave under another. */
export const PROTOCOL = 2;

/**
 * The key of a solver's definition. It is the same symbol in every copy of core. Its type is a string's, because
 * TypeScript takes each declaration of a symbol for a different key, and would refuse the solvers of another copy.
 */
export const SOLVER = /* @__PURE__ */ Symbol.for('optx.solver') as unknown as '~optx.solver';

/** Tests whether the best point is a minimum. `round` counts the tests of this search that have failed. */
export type Verifier<S = unknown> = (context: Context, round: number, state: S) => Routine<Report>;

/** Runs solvers and verifiers, divides the budget among them, and says how the solve ended. */
export type Strategy<S = unknown> = (run: Run, state: S) => Routine<Outcome>;

/** The steps that a solve takes around its solvers and checks, whatever its strategy. */
export interface Supervisor {
  /** Before each run of a solver. */
  beforeSolve?(context: Context, method: Pick<Declaration, 'uses'>): Request;
  /** Between iterations. It may give a routine that says whether the value falls without end. */
  afterIteration?(context: Context): Routine<boolean> | undefined;
  /** After each check, whose report it may change. */
  afterCheck?(context: Context, report: Report): Request;
}

/** A method: its declarations and its mathematics. `C` is its controls, `E` its extra result fields, `S` its state. */
export interface Method<C = unknown, E = unknown, S = unknown> extends Declaration<C> {
  /** Makes what the method keeps for a whole solve, before `fn` is called. It may throw for invalid options. */
  prepare?(problem: Problem, recorder: Recorder): S;
  /** The function to minimise, where that is not simply `fn`. */
  oracle?(state: S): Oracle | undefined;
  /** The forward step of differences as a share of each parameter, for a method with such a control. */
  differenceStep?(control: C): number | undefined;
  /** Takes the place of `control.tolerance`, for a method with a name of its own for it. */
  tolerance?(control: C): number | undefined;
  /** Minimises from `x`, which it may overwrite and whose value is given. It may be run again from a lower point. */
  solve?(context: Context, x: Float64Array, value: number, control: C, state: S): Routine<Outcome>;
  /** The verifier, which `defineMethod` supplies. */
  verifier?(context: Context, round: number, state: S): Routine<Report>;
  /** Makes the supervisor of one search. `defineMethod` and `defineLeanMethod` supply it. */
  supervisor?(): Supervisor;
  /** Replaces the usual strategy. A method that only runs others has this and no `solve`. */
  strategy?(run: Run, state: S): Routine<Outcome>;
  /** For a method that runs local searches: the same method, with `local` and its oracle and verifier making them. */
  around?(local: Method): HasDefinition;
  /** What runs in its place when a call has the option `integer`. It reads the same controls. */
  overIntegers?(): Method<C>;
  /** After a limit, may give an answer that was verified before the search for a better one was cut short. */
  fallback?(run: Run, state: S): Outcome | undefined;
  /** Gives the extra result fields, however the run ended. It may be a routine, which the limits bind. */
  finish?(context: Context, result: Result<unknown>, state: S, run: Run): E | Routine<E>;
}

/** How much one run of a solver may spend before it is asked for its answer so far. */
export interface Allowance {
  /** Further iterations. */
  iterations?: number;
  /** Further calls. */
  calls?: number;
}

/** A strategy's view of one solve. */
export interface Run {
  /** The view that solvers and verifiers get, under the latest scales. */
  readonly context: Context;
  /** The limits, what has been spent of them, and the best point of all searches. */
  readonly budget: {
    readonly counts: Readonly<Counts>;
    readonly calls: number;
    readonly iterations: number;
    readonly maxit: number;
    readonly maxfeval: number;
    readonly overallBest: Readonly<Best>;
  };
  /** Runs a method's solver from the best point. It makes no check. */
  solve<C, S>(method: Method<C, unknown, S>, control: C, state: S, allowance?: Allowance): Routine<Outcome>;
  /** Runs the solve's verifier, and takes over the scales that it measured. It may end the run. */
  verify(round: number): Routine<Report>;
  /** Replaces the context, as after `context.with`. */
  revise(changes: Parameters<Context['with']>[0]): void;
  /** Forgets what was learnt near the best point, for a search from elsewhere. The result still gets the best of all. */
  startAfresh(): void;
  /**
   * Values `x`, and makes it the best point if that value is finite. From then on only this call moves the best point:
   * for a function whose lowest draw is merely its luckiest.
   */
  moveBest(x: Float64Array): Routine<number>;
  /** Goes back to the best point of all searches, and forgets what was learnt elsewhere. */
  returnToBest(): void;
  /** Ends the run from within a step of the strategy. */
  halt(outcome: Outcome): void;
}

// biome-ignore lint/suspicious/noExplicitAny: programs of protocol 1 pass their own `Task` here
type AnyTask = any;

/** What a solver carries under {@link SOLVER}. */
export interface Definition<C = unknown, E = unknown> extends Declaration<C> {
  /** The version of the protocol that it was written for. */
  protocol: number;
  /** The method, from protocol 2. */
  method?: Method<C, E>;
  /** @deprecated Protocol 1; use `method`. */
  solve(task: AnyTask, x: Float64Array, value: number, control: C): Routine<Outcome>;
  /** @deprecated Protocol 1; use `method`. */
  createTask?(problem: AnyTask): AnyTask;
  /** @deprecated Protocol 1; use `method`. */
  check?(task: AnyTask, round: number): Routine<Verdict>;
  /** @deprecated Protocol 1; use `method`. */
  finish?(task: AnyTask, result: Result<unknown>): E | Routine<E>;
}

/** Anything that carries a solver's definition. */
export interface HasDefinition<C = unknown, E = unknown, K extends OwnOption = OwnOption> {
  /** The definition. Its type leaves out `method`, which names classes that differ between copies of core. */
  readonly [SOLVER]: Omit<Definition<C, E>, 'method'> & {
    /** Present in the type only, to carry `K`. */
    readonly ownOption?: K;
  };
}
