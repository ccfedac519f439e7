// What solvers, oracles and verifiers see of a solve. docs/architecture.md says which part may change what.
import type { Workspace } from '../linalg/workspace.js';
import type { Problem } from '../problem/problem.js';
import type { CheckKind, Counts } from '../types.js';
import type { Callback, Outcome, Request, Routine, Verdict } from './requests.js';

/** A point that has been evaluated. */
export interface Best {
  /** The point, in the solver's units. */
  x: Float64Array;
  /** In the solver's units and sign; Infinity if it is not finite. */
  value: number;
  /** As `fn` returned it. */
  raw: number;
  /** 0 if the point counts as feasible. */
  violation: number;
  /** The residuals or the constraints there, for a problem that has them. */
  vector?: Float64Array;
}

/** How large the parameters are, how noisy the value is, and what change in it matters, free of any units. */
export interface Scales {
  /** The user's start, which is the first guess of each parameter's size. */
  readonly start: Float64Array;
  /** The relative accuracy wanted in the value. */
  readonly tolerance: number;
  /** How much the function rises around the point that was last checked; Infinity before any check. */
  readonly height: number;
  /** If the best point is known to lie on a kink, how much its sides rise over the parameters' sizes; else 0. */
  readonly kinkHeight: number;
  /** The size of parameter `i` at `x`: how far it must move to matter. See docs/bounds.md. */
  size(x: Float64Array, i: number): number;
  /** The error to expect in a value of this size. */
  noise(value: number): number;
  /** The least change that matters at `value`, noise apart, where the function has this `height`. */
  resolution(value: number, height: number, tolerance?: number): number;
  /** Whether a value is so small, beside its fall from the start, that the minimum is evidently 0. */
  isAllButZero(value: number): boolean;
  /**
   * Whether a decrease, achieved or predicted, is too small to matter at `value`.
   * Give `x` and the `step` from it as well, or a run towards a minimum of 0 may never end.
   */
  negligible(decrease: number, value: number, x?: Float64Array, step?: Float64Array): boolean;
}

/** The derivatives at a point. */
export interface Derivatives {
  /** The point. */
  x: Float64Array;
  /** The value there. */
  value: number;
  /** The gradient there. */
  gradient: Float64Array;
  /** The row-major Hessian there. */
  hessian: Float64Array;
  /** Whether values have contradicted the Hessian, so that only its axes are of further use. */
  isDoubted?: boolean;
}

/** What the differences have learnt near the best point. Only they write it, and never within a batch. */
export interface DifferenceCache {
  /** Whether difference gradients are central. */
  central: boolean;
  /** The last second derivative measured along each axis, from which difference steps start. */
  axisCurvature: Float64Array | undefined;
  /** The last Hessian asked for. The next is differenced along its eigenvectors. */
  lastDerivatives: Derivatives | undefined;
  /** The last measured error in the value, and the size of the value then. */
  measuredNoise: { error: number; level: number } | undefined;
  /** The measured length of each parameter, with 0 where the start's guess stands. It outlasts a fresh start. */
  lengths?: Float64Array;
  /** How large each parameter was in the solves before this one, which a start near their answers does not show. */
  pastSizes?: Float64Array;
  /** Whether the sizes have been measured. */
  isSized?: boolean;
  /** The last gradient that was differenced before a solver asked for central differences, and its point. */
  lastGradient?: { x: Float64Array; gradient: Float64Array };
}

/** A symmetric matrix that is learnt from steps. */
export interface Curvature {
  /** Its product with a step, as a new vector. */
  times(step: Float64Array): Float64Array;
  /** Teaches it that this step has this product. */
  learn(step: Float64Array, change: Float64Array): void;
}

/** What a verifier found. */
export interface Report {
  /** What it made of the point. */
  verdict: Verdict;
  /** How thorough it was. */
  kind: CheckKind;
  /** The point that it examined, and the gradient there. */
  at?: { x: Float64Array; gradient: Float64Array };
  /** How much the function rises around that point. */
  height?: number;
  /** If the point lies on or beside a kink, how much its sides rise over the parameters' sizes. */
  kinkHeight?: number;
  /** Whether the point lies on the edge of the region in which `fn` is finite. */
  isAtEdge?: boolean;
  /** The parameters that are running away, by their place among the free ones. */
  runaways?: number[];
  /** A point from which to go on, if that is not the best one. */
  resumeFrom?: Float64Array;
  /** The end of the whole run, if the verifier has shown that there is no use in going on. */
  outcome?: Outcome;
}

/**
 * Factors a matrix near the Hessian, over the parameters whose `weights` are not 0, and gives the function that solves
 * with it into a new vector; or nothing if that matrix is not convex.
 */
export type Preconditioner = (
  weights: Float64Array,
) => ((residual: Float64Array) => Float64Array) | undefined;

/** What may differ between two contexts of one solve. */
export interface ContextSettings {
  /** Whether gradients come from the user rather than from differences. */
  readonly exactGradient: boolean;
  /** The forward step as a share of each parameter, for a method with such a control. */
  readonly differenceStep: number | undefined;
  /** Whether no verifier follows, so that the solver should confirm its own answer. */
  readonly confirms: boolean;
  /** The last report, if the solver is going on after one. */
  readonly hint: Report | undefined;
  /** In a check, the least size of each parameter: it looks at least as far as from the start to 0. */
  readonly leastSizes?: Float64Array;
  /** For the check, where a solver has factored a Hessian. */
  readonly preconditioner?: Preconditioner;
}

/**
 * A read-only view of one solve: minimise over `n` numbers between `lower` and `upper`.
 * Yield each request as soon as it is made. A point is first moved into the box, in place.
 */
export interface Context extends Scales, ContextSettings {
  /** The validated arguments. */
  readonly problem: Problem;
  /** How many parameters are free. */
  readonly n: number;
  /** The lower bounds, in the solver's units. */
  readonly lower: Float64Array;
  /** The upper bounds, in the solver's units. */
  readonly upper: Float64Array;
  /** Whether any bound is finite. */
  readonly bounded: boolean;
  /** The best point so far. */
  readonly best: Readonly<Best>;
  /** The value at the start. */
  readonly startValue: number;
  /** The iterations completed. */
  readonly iterations: number;
  /** The calls that count against the limit so far. */
  readonly calls: number;
  /** A number for the outermost open batch, whose calls may end in any order; 0 if none is open. */
  readonly batchNumber: number;
  /** The last value of `fn` that was not finite, in the solver's sign. Within a batch it is not reproducible. */
  readonly lastUndefined: number;
  /** A vector for a trial point. Members of a batch share it, so fill all of it just before each request. */
  readonly scratch: Float64Array;
  /** What answers the requests. */
  readonly oracle: Oracle;
  /** What the differences have learnt. */
  readonly differences: Readonly<DifferenceCache>;
  /** Asks for the value at `x`. The reply is Infinity where it is not finite. */
  value(x: Float64Array, difference?: boolean): Request;
  /**
   * Asks for the gradient at `x`, whose value is known. It may hold NaN or Infinity.
   * `curvature`, an estimate of the Hessian's diagonal, improves forward differences.
   */
  gradient(x: Float64Array, value: number, out: Float64Array, curvature?: Float64Array): Request;
  /** Asks for the value at `x`, and for the gradient if the value is finite. */
  valueAndGradient(x: Float64Array, out: Float64Array): Request;
  /** Switches from forward to central differences, and says whether that was a change worth trying again for. */
  refineGradient(): boolean;
  /** Asks for the gradient and the row-major n × n Hessian at `x`, whose value is known. Not for batches. */
  derivatives(x: Float64Array, value: number, gradient: Float64Array, hessian: Float64Array): Routine;
  /** Asks for `count` independent requests, each of at most `callsEach` calls. They must not end iterations. */
  batch(count: number, callsEach: number, member: (index: number) => Request): Request;
  /** Ends an iteration. Yield it from the solver's own generator, or through `yield*`. */
  iteration(): Request;
  /** Whether the signal has fired or the time is up, which ends the run. Long algebra asks, and may then leave its work undone. */
  isInterrupted(): boolean;
  /** Tells the solve of the solver's workspace. `workspaceFor` does so. */
  adopt(workspace: Workspace): void;
  /** Another view of the same solve. */
  with(
    changes: Partial<ContextSettings & Pick<Scales, 'height' | 'kinkHeight' | 'tolerance' | 'start'>>,
  ): Context;
}

/** A function that can be evaluated: the user's objective, or one made from the user's functions. */
export interface Oracle {
  /** Whether it has a gradient that is not differenced. */
  readonly exactGradient: boolean;
  /** Whether `hessian` is exact. */
  readonly exactHessian?: boolean;
  /** Whether some points of the box are infeasible. */
  readonly confined?: boolean;
  /** Asks for the value at `x`. */
  value(context: Context, x: Float64Array, difference: boolean): Request;
  /** Asks for the gradient at `x`. Giving nothing leaves it to the differences. */
  gradient?(context: Context, x: Float64Array, value: number, out: Float64Array): Request | undefined;
  /** Asks for both at once. Giving nothing has them asked for in turn. */
  valueAndGradient?(context: Context, x: Float64Array, out: Float64Array): Request | undefined;
  /** Fills the gradient and the Hessian. Returning false calls them a guess, which differences then replace. */
  hessian?(
    context: Context,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian: Float64Array,
  ): Routine<boolean>;
}

/** How an oracle reaches the user's functions. */
export interface Caller {
  /** Asks for one call at `x`. A point that is not finite gets Infinity and no call. */
  call(callback: Callback, x: Float64Array, out: Float64Array, difference?: boolean): Request;
  /** Hands in one whole evaluation. Returns its value in the solver's units, or Infinity if that is not finite. */
  record(x: Float64Array, raw: number, violation?: number, vector?: Float64Array): number;
}

/** What an oracle sees of the evaluator. */
export interface Recorder extends Caller {
  /** The calls made so far. */
  readonly counts: Readonly<Counts>;
  /** The best point so far. */
  readonly best: Readonly<Best>;
  /** As in a context. */
  readonly batchNumber: number;
  /** Replaces the violation of the best point, once more is known of the constraints' scales. */
  reviseViolation(violation: number): void;
  /** Ends the run. The first reason given stands. */
  halt(outcome: Outcome): void;
}

/** Stands in for `gr` or `hess`, and computes the derivative from other requests. */
export interface Approximator {
  /** Fills `gradient` at `x`; as `hess`, it fills the n × n `hessian` too. */
  approximate(
    context: Context,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian?: Float64Array,
  ): Routine;
}
