// What a solve is given: its functions, options and controls.
import type { Kind, ParCallback, PerParameter, ReadonlyKind } from './par-types.js';
import type { CheckKind, Progress } from './result-types.js';

export type * from './par-types.js';
export type * from './result-types.js';

/** Where the parameters may go. */
export interface Box<P = number[]> {
  /** Lower bounds. */
  lower?: PerParameter<P>;
  /** Upper bounds. */
  upper?: PerParameter<P>;
  /** Names (`'sd'`, `'sd[0]'`, `'layer.bias'`) or flat indices, from 0, of parameters to hold at their start. */
  fixed?: readonly (string | number)[];
  /** R's mask codes: 0 holds a parameter; 1, -1 and -3 leave it free. */
  bdmsk?: PerParameter<P>;
}

/** The controls that every method takes. R's dotted spellings are accepted too. */
export interface Control<P = number[]> {
  /** The most iterations. Default: 500·round(√(n + 1)) for n parameters, times a factor for methods of many cheap steps. */
  maxit?: number;
  /**
   * The most real calls of `fn`: differences and the check count, the final Hessian does not.
   * Default: 5000·round(√(n + 1)), times 1 + 0.12n if the gradient is differenced, and more for some methods.
   */
  maxfeval?: number;
  /** The most seconds. Default: no limit. */
  maxSeconds?: number;
  /** Find a maximum. Default false. */
  maximize?: boolean;
  /** The solver sees `fn / fnscale`; a negative value maximises. Default 1. */
  fnscale?: number;
  /** Typical sizes: the solver sees `par / parscale`. Default 1. */
  parscale?: PerParameter<P>;
  /** 1 logs each iteration's value, 2 its parameters too. Default 0. */
  trace?: number;
  /** The seed of anything random. Default: a fixed one, so that runs repeat. */
  seed?: number;
  /** A value that is good enough: reaching it ends the run as converged. Default: none. */
  target?: number;
  /** The relative accuracy wanted in the value, for the method and the check. Default 1e-12. */
  tolerance?: number;
  /** The absolute error in `fn`, if known. Default: what the check measures, which it does in any case. */
  noise?: number;
  /** Which check of the answer to run. Default: `'full'` up to 100 free parameters, then `'light'`. */
  check?: CheckKind;
  /** Throw for a start outside the bounds, rather than move it in. Default false. */
  keepinputpar?: boolean;
  /** `false` leaves `warnings` empty. Default true. */
  dowarn?: boolean;
  /** Forces the WebAssembly kernels on or off. Default: the size decides. The result is the same. */
  simd?: boolean;
}

/** A matrix, as rows. */
export type Rows = readonly ArrayLike<number>[];

/** Where a matrix has entries: entry k is in row `rows[k]` and column `columns[k]`, counted from 0. */
export interface Pattern {
  /** The row of each entry. */
  rows: ArrayLike<number>;
  /** The column of each entry. For a Jacobian, that is a place in the flat order of `par`. */
  columns: ArrayLike<number>;
}

/** A sparse matrix, as a list of entries in any order. Entries in the same place are added. */
export interface Triplets extends Pattern {
  /** The value of each entry. */
  values: ArrayLike<number>;
}

/** A matrix, as rows or as triplets. */
export type Matrix = Rows | Triplets;

/** The function to optimise. With `gr: true` it also fills `out` with the gradient. */
export type ObjectiveFunction<P = number[]> = ParCallback<P, [x: Kind<P>, out: Kind<P>], number>;

/** What a gradient callback returns: the gradient, or nothing if it filled `out`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a callback with no return statement has this type
export type GradientValue<P> = ReadonlyKind<P> | ArrayLike<number> | void;

/** The options of a solve. `C` holds the method's own controls. */
export interface Options<P = number[], C = unknown> extends Box<P> {
  /** The gradient; or `true` if `fn(x, out)` fills it. Absent: finite differences. */
  gr?: boolean | ParCallback<P, [x: Kind<P>, out: Kind<P>], GradientValue<P>>;
  /** The Hessian, as rows or as triplets of both triangles, in the flat order of `par`. Absent: differences of the gradient. */
  hess?: ParCallback<P, [x: Kind<P>], Rows | Triplets>;
  /** Add the Hessian of `fn` at the answer to the result. */
  hessian?: boolean;
  // The first form admits a value whose type is an interface, which no index signature does.
  /** Limits, scaling and the method's own settings. */
  control?: Control<P> | (Control<P> & Partial<C> & { [dotted: `${string}${'.' | '_'}${string}`]: unknown });
  /** Called with the best point so far after each iteration. Returning `false` stops the run. */
  onIteration?: (progress: Progress<P>) => unknown;
  /** From `warmStart()`: carries what this solve learns into the next one that is given the same object. */
  warm?: Warm;
  /** Stops the run. */
  signal?: AbortSignal;
  /** Where `trace` writes. Default: `console.log`. */
  log?: (line: string) => void;
  /** Lend callbacks one reused array, which they must not keep or change. */
  borrow?: boolean;
  /** Keeps a journal of the calls, from which the same call goes on after a crash. `@optx/checkpoint` makes one. */
  checkpoint?: Checkpoint;
}

/** A call, as a checkpoint sees it. */
export interface CheckpointCall {
  /** The name of its method, or of the call. */
  name: string;
  /** Its start. */
  par: unknown;
  /** Its function. */
  fn: unknown;
  /** Its options. */
  options: unknown;
  /** Those of `'fn'` and the options that are called as `(x, par)`. */
  ofRows?: readonly string[];
  /** Whether its solves compare methods, so that none may go on from the best point of another. */
  compares?: boolean;
}

/** What a checkpoint needs of a solve. */
export interface WatchedSolve {
  /** Takes its warnings. */
  problem: { warn(code: string, message: string): void };
  /** Tells it of the best point. */
  evaluator: {
    overallBest: { value: number; violation: number };
    progress(): Progress<unknown>;
    onBest: (() => void) | undefined;
  };
}

/** What a call of several solves uses in the place of its own arguments. */
export interface SharedCall {
  /** Its function, behind the journal. */
  fn: unknown;
  /** Its options likewise. Their `checkpoint` is the one to pass to each solve. */
  options: Record<string, unknown>;
  /** Ends the journal, for a call whose functions live on after it. It throws if the journal failed unnoticed. */
  close(): void;
}

/** The option `checkpoint`. Only solvers and front ends call its methods. */
export interface Checkpoint {
  /** Has `start` make the call's one solve, from arguments that are behind the journal. */
  solve<S extends WatchedSolve>(
    call: CheckpointCall,
    start: (par: unknown, fn: unknown, options: unknown) => S,
  ): S;
  /** Opens one journal for a call that makes several solves, or calls its functions outside them. */
  share(call: CheckpointCall): SharedCall;
}

/** The constraints lower ≤ A·x ≤ upper, where x is `par` in flat order. A row with equal limits is an equality. */
export interface Linear {
  /** A row for each constraint, and a column for each parameter. */
  A: Matrix;
  /** One limit for all rows, or one for each; `null` sets none. */
  lower?: number | null | ArrayLike<number | null>;
  /** One limit for all rows, or one for each; `null` sets none. */
  upper?: number | null | ArrayLike<number | null>;
}

/** The options that only some methods take. A solver's type lists the keys that it does. */
export interface OwnOptions<P = number[]> {
  /** One constraint or several, which must be 0. */
  eq?: (x: Kind<P>) => ArrayLike<number> | number;
  /** One constraint or several, which must be at least 0. */
  ineq?: (x: Kind<P>) => ArrayLike<number> | number;
  /** The gradient of each of `eq`, as rows or triplets in the flat order of `par`. Absent: finite differences. */
  eqJacobian?: (x: Kind<P>) => Matrix;
  /** The gradient of each of `ineq`, as rows or triplets in the flat order of `par`. Absent: finite differences. */
  ineqJacobian?: (x: Kind<P>) => Matrix;
  /** Linear constraints, which are never differenced. */
  linear?: Linear;
  /** Names or flat indices, as in `fixed`, of the parameters that are whole numbers. */
  integer?: readonly (string | number)[];
  /** Where the Hessian has entries, in the flat order of `par`. One triangle is enough. Absent: optx finds them. */
  sparsity?: Pattern;
  /** nlminb's name for `gr`. */
  gradient?: (x: Kind<P>, out: Kind<P>) => GradientValue<P>;
  /** For nlminb, the reciprocal of each parameter's typical size. */
  scale?: PerParameter<P>;
  /** The nearest point to `x` in a closed convex set, to which the search is confined. */
  project?: (x: Kind<P>) => Kind<P>;
}

/** The key of an option that only some methods take. */
export type OwnOption = keyof OwnOptions;

/** The options that state constraints. */
export type ConstraintOption = 'eq' | 'ineq' | 'eqJacobian' | 'ineqJacobian' | 'linear';

/** The options of a method with the controls `C` and the own options `K`. */
export type SolverOptions<P, C = unknown, K extends OwnOption = never> = Options<P, C> &
  Pick<OwnOptions<P>, K>;

/** The last argument of every callback under an async call. */
export interface CallContext {
  /** Fires when the call's answer is no longer wanted. */
  signal: AbortSignal;
}

/** A value or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

/** An objective for an async call. With `gr: true` it is called as `(x, out, context)`. */
export type AsyncObjectiveFunction<P = number[]> = ParCallback<
  P,
  [x: Kind<P>, outOrContext: Kind<P> & CallContext, context: CallContext],
  Awaitable<number>
> & {
  /** How many calls may be pending at once, unless the options say. */
  concurrency?: number;
};

/** The async form of an options type: each callback may return a promise, and gets a context. */
export type Async<O> = {
  [K in keyof O]: K extends 'log' | 'onIteration' ? O[K] : AsyncCallback<O[K]>;
} & {
  /** How many calls may be pending at once. Default: the objective's own `concurrency`, or 1. */
  concurrency?: number;
};

/** The async form of a callback; any other type stays as it is. */
export type AsyncCallback<F> = F extends (...args: infer A) => infer R
  ? (...args: [...A, context: CallContext]) => Awaitable<R>
  : F;

/** The memory of a series of solves, from `warmStart()`. Its methods are for optx. */
export interface Warm {
  /** Tells it of a solve that is about to begin. */
  attach(solve: object): void;
  /** What it keeps for that solve's problem under a key. */
  notes(problem: object, key: string): object | undefined;
  /** Stands in for the check's request for a gradient and a Hessian. */
  derivatives(
    context: object,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian: Float64Array,
  ): object;
}
