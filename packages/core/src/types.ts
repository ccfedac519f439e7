/** A list of numbers that optx only reads. */
export type Numbers = readonly number[] | Float64Array | Float32Array | Int32Array;

/** What may be given as `par`: a list of numbers, or records and arrays of numbers and lists, to any depth. */
export type Par<P> = Numbers | (object & { [K in keyof P]: number | Numbers | NestedPar<P[K]> });

/** A part of `par` that has parts of its own. */
export type NestedPar<P> = P extends (...args: never[]) => unknown
  ? never
  : P extends readonly (infer Element)[]
    ? readonly (Numbers | NestedPar<Element>)[]
    : object & { [K in keyof P]: number | Numbers | NestedPar<P[K]> };

/** The kind of `par` that callbacks and results get for a start of type `P`. */
export type Kind<P> = P extends number
  ? number
  : P extends readonly (infer Element)[]
    ? [Element] extends [object]
      ? [Element] extends [never]
        ? number[]
        : 0 extends 1 & Element
          ? number[]
          : Kind<Element>[]
      : number[]
    : P extends ArrayBufferView
      ? Float64Array
      : { -readonly [K in keyof P]: Kind<P[K]> };

/** Values in the shape of `par` that optx only reads. */
export type ReadonlyKind<P> = P extends number
  ? number
  : P extends Numbers
    ? Numbers
    : { readonly [K in keyof P]: ReadonlyKind<P[K]> };

/** One number for all parameters, or the shape of `par`. A record may be partial; `null` sets nothing. */
export type PerParameter<P> =
  | number
  | null
  | (P extends number
      ? never
      : P extends Numbers
        ? ArrayLike<number | null>
        : { readonly [K in keyof P]?: PerParameter<P[K]> });

/** The names that `fixed` takes for a start of type `P`. `['mu'] satisfies ParameterName<P>[]` catches a misspelling. */
export type ParameterName<P> = P extends Numbers | readonly unknown[]
  ? 'par' | `par[${number}]${string}`
  : {
      [K in keyof P & string]:
        | K
        | (P[K] extends number
            ? never
            : P[K] extends Numbers | readonly unknown[]
              ? `${K}[${number}]${string}`
              : `${K}.${ParameterName<P[K]>}`);
    }[keyof P & string];

/**
 * A callback with the arguments `A`. Where the start is an array or holds a tuple, it may declare tuples:
 * the parameters of a method, unlike those of a function, may be narrower than what is passed.
 */
export type ParCallback<P, A extends unknown[], R> =
  | ((...args: A) => R)
  | {
      /** The condition is in the return type, since both forms need the same parameters to type an arrow function. */
      method(...args: A): R & (P extends readonly unknown[] ? unknown : Kind<P> extends P ? never : unknown);
    }['method'];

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

/** How thoroughly an answer was checked. */
export type CheckKind = 'full' | 'light' | 'none';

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
  /** The Hessian, as rows in the flat order of `par`. Absent: differences of the gradient. */
  hess?: ParCallback<P, [x: Kind<P>], Rows>;
  /** Add the Hessian of `fn` at the answer to the result. */
  hessian?: boolean;
  // The first form admits a value whose type is an interface, which no index signature does.
  /** Limits, scaling and the method's own settings. */
  control?: Control<P> | (Control<P> & Partial<C> & { [dotted: `${string}${'.' | '_'}${string}`]: unknown });
  /** Called with the best point so far after each iteration. Returning `false` stops the run. */
  onIteration?: (progress: Progress<P>) => unknown;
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
