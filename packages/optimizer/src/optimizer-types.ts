import type {
  Async,
  Awaitable,
  Box,
  CallContext,
  ConstraintOption,
  HasDefinition,
  Options,
  OwnOptions,
  Warning,
} from '@optx/core';

/** Which optimum is sought. */
export type Direction = 'min' | 'max';

/** An input that an algorithm may take. */
export type Support = 'bounds' | 'gradient' | 'hessian';

/** What a custom algorithm gets. It sees only the parameters that are free, and its own direction. */
export interface AlgorithmInput {
  /** The objective. Under an async call, it and its derivatives return promises, which the algorithm must await. */
  fn: (x: ArrayLike<number>) => number;
  /** The start: a copy, which it may change. */
  initial: number[];
  /** The gradient, if the objective has one and `supports` lists it. */
  gr?: (x: ArrayLike<number>) => number[];
  /** The Hessian, likewise. */
  hess?: (x: ArrayLike<number>) => number[][];
  /** One for each parameter, if there are bounds. */
  lower?: number[];
  /** One for each parameter, if there are bounds. */
  upper?: number[];
  /** The optimizer's `arguments`. */
  args: Record<string, unknown>;
  /** Under an async call, fires when the time is up. */
  signal?: AbortSignal;
}

/** How to call an algorithm from elsewhere, and how to read what it returns. */
export interface Definition {
  /** Runs it, and returns a record. */
  algorithm: (input: AlgorithmInput) => Awaitable<object>;
  /** The field of that record with the best value. */
  outValue: string;
  /** The field with the best point. */
  outParameter: string;
  /** Says whether it converged. Default: its field `converged`, if that is a boolean. */
  outConverged?: (output: Record<string, unknown>) => boolean;
  /** The fields whose sign follows the objective's. Default: `'gradient'` and `'hessian'`. */
  outDerivatives?: readonly string[];
  /** What it does natively. */
  direction: Direction;
  /** The inputs that it takes. Default: none. */
  supports?: readonly Support[];
  /** More classes under which a dictionary lists it. */
  tags?: readonly string[];
  /** Its name. Default: that of `algorithm`. */
  label?: string;
}

/** An optx solver as an optimizer. */
export interface SolverEntry {
  /** Its name. */
  label: string;
  /** The solver. */
  solver: HasDefinition;
  /** The one that takes its place when there are bounds. */
  boundedSolver?: HasDefinition;
  /** The ones that the argument `method` may name instead. */
  methods?: Readonly<Record<string, HasDefinition>>;
}

/** What an Optimizer runs. */
export type Entry = Definition | SolverEntry;

/** The options of an Optimizer. */
export interface OptimizerOptions {
  /** Passed on every run. An optx solver takes its options (`control`, `hessian`, …), or controls directly. */
  arguments?: Record<string, unknown>;
  /** Its name. Default: the key, or the algorithm's name. */
  label?: string;
  /** The time limit of a whole run. */
  seconds?: number;
  /** Names to leave out of `output`. */
  outputIgnore?: readonly string[];
  /** Leave `warnings` empty. */
  hideWarnings?: boolean;
  /** Report each change to `log`. */
  verbose?: boolean;
  /** Where `verbose` and `print` write. Default: `console.log`. */
  log?: (line: string) => void;
}

/** A plain function of the flat vector. Under an async call it may return a promise, and gets a context. */
export type PlainObjective = (x: number[], context: CallContext) => Awaitable<number>;

/**
 * The options of one run: a box, flat or by the targets `P`. An optx solver also takes `signal`, `onIteration` and
 * constraints on the flat vector, which win over those in `arguments`.
 */
export type RunOptions<P = number[]> = { [K in keyof Box]?: Box[K] | Box<P>[K] } & Pick<
  Options,
  'signal' | 'onIteration'
> &
  Pick<Async<OwnOptions>, ConstraintOption> & {
    /** Fixed arguments of an Objective, for this run only. */
    extra?: Record<string, unknown>;
    /** The algorithm's own arguments, for this run only. They win over the optimizer's, by name. */
    arguments?: Record<string, unknown>;
  };

/** The outcome of a run. */
export interface OptimizerResult {
  /** The best value. After an error it is the best so far, or NaN if there was none. */
  value: number;
  /** The flat vector at which `value` was found; all NaN if there was none. */
  parameter: number[];
  /** Time elapsed. */
  seconds: number;
  /** The start, as a flat vector. */
  initial: number[];
  /** Whether the run threw or ran out of time. Failing to converge is not an error. */
  error: boolean;
  /** What went wrong, after an error. */
  errorMessage?: string;
  /** What was thrown, after an error. */
  cause?: unknown;
  /** Whether a time limit was passed. */
  timeOut: boolean;
  /** Whether it converged; null where a custom algorithm does not say. */
  converged: boolean | null;
  /** Returned, never printed. */
  warnings: Warning[];
  /** The algorithm's other fields, less `outputIgnore`. */
  output: Record<string, unknown>;
}

/** What an optimizer is and can do. */
export interface OptimizerSummary {
  /** Its name. */
  label: string;
  /** The optx method that it runs by default, or `'custom'`. */
  method: string;
  /** What it does natively. */
  direction: Direction;
  /** The inputs that it takes. */
  supports: Support[];
  /** The classes under which a dictionary lists it. */
  tags: string[];
  /** The method's own controls. */
  controls: string[];
  /** What it passes on every run. */
  arguments: Record<string, unknown>;
  /** The time limit of a run. */
  seconds: number;
}
