/**
 * The toolkit for authors of solvers and front ends. docs/architecture.md shows how to use it.
 * @module
 */
export { startRun } from './calls.js';
export { type DerivedFunction, derivedContext } from './context/derived.js';
export type {
  Approximator,
  Best,
  Caller,
  Context,
  Curvature,
  Oracle,
  Preconditioner,
  Recorder,
  Report,
  Scales,
} from './contract/context.js';
export {
  type Allowance,
  type Definition,
  type Method,
  type Run,
  SOLVER,
  type Supervisor,
  type Verifier,
} from './contract/method.js';
export type { Batch, Call, Callback, Outcome, Request, Routine, Verdict } from './contract/requests.js';
export {
  COLUMN_CALLS,
  type Column,
  centralColumn,
  forwardColumn,
  type VectorFunction,
} from './derivatives/columns.js';
export { forwardStep } from './derivatives/gradient.js';
export { hessianTimes } from './derivatives/hessian.js';
export { Line } from './derivatives/line.js';
export { refreshNoise } from './derivatives/noise.js';
export {
  type ConstraintResponse,
  distrustTinyStart,
  enlargeSizes,
  measureSizes,
} from './derivatives/sizes.js';
export { checkedRecord, isList, isRecord, mustBe, unknownName } from './errors.js';
export { UNBOUNDED } from './evaluate/evaluator.js';
export { objectiveOf } from './evaluate/objective.js';
export { isNearZero } from './evaluate/scales.js';
export { diagonalize } from './math/eigen.js';
export { type HalfSpace, nearestPoint } from './math/least-distance.js';
export { fitLinear, type LinearFit } from './math/linear-fit.js';
export { randomStream, shuffle, unevenShare } from './math/random.js';
export { symmetrize } from './math/symmetrize.js';
export { addScaled, clamp, clone, copy, dot, EPSILON, same, zeroNonFinite, zeros } from './math/vectors.js';
export { clearNamed, type RawBox, readBounds, readMask, readPerParameter } from './problem/box.js';
export {
  type Carried,
  carriedBy,
  carrying,
  type Derivatives,
  derivativesBehind,
  type Setting,
} from './problem/carried.js';
export {
  type ControlOwner,
  ControlReader,
  type ControlRule,
  type ControlRules,
  defaultLimits,
  flag,
  fraction,
  LARGEST_DENSE,
  nonNegative,
  numeric,
  oneOf,
  positive,
  type Settings,
  type SharedControl,
  whole,
} from './problem/controls.js';
export type { Declaration } from './problem/declaration.js';
export {
  flatten,
  type Layout,
  layoutOf,
  nameAt,
  namesOf,
  pack,
  readNumbers,
  unpack,
} from './problem/layout.js';
export { followsSuccess, notesOf } from './problem/notes.js';
export type { Problem, ReadOptions, UserFunction } from './problem/problem.js';
export { RELEASE } from './release.js';
export { concurrencyOf, nextTurn, runAsync } from './run/async.js';
export { checkpointOf } from './run/checkpoint.js';
export { createRunner, createValueRunner } from './run/create.js';
export { declarationOf, defineLeanMethod, defineMethod, defineScalarMethod } from './run/define.js';
export { type ExecutorBackend, executorOf } from './run/executor.js';
export { interruptible, LONGEST_TIMER } from './run/interruptible.js';
export { setPatientTimeout } from './run/patient-timeout.js';
export { gradientToUser, hessianToUser, salvageResult } from './run/result.js';
export type { Runner } from './run/runner.js';
export {
  GOLDEN,
  type ScalarCall,
  scalarObjective,
  unwrapScalar,
  type Wrapped,
  wrapScalar,
} from './run/scalar.js';
export { SharedLimits } from './run/shared-limits.js';
export { Slots } from './run/slots.js';
export { callsForMore, conclude, solveAndVerify } from './run/strategies.js';
export { runSync } from './run/sync.js';
export { runWithin } from './run/within.js';
export { isBlocked, longestStep, steepness, takeStep } from './search/bounds.js';
export { Bundle } from './search/bundle.js';
export { GOOD_ENOUGH, NO_PROGRESS, SMALL_GRADIENT, SMALL_STEP, VALUE_SETTLED } from './search/claims.js';
export {
  axialSimplex,
  evaluateSimplex,
  type SimplexCoefficients,
  type SimplexSpace,
  STANDARD_COEFFICIENTS,
  simplexStep,
  type Vertex,
} from './search/simplex.js';
export { inStretches, type Stretch, type StretchOutcome } from './search/stretches.js';
export { type LinePoint, type SearchLine, type WolfeConditions, wolfeSearch } from './search/wolfe.js';
export { workspaceFor } from './search/workspace.js';
export {
  gradientNamed,
  type Measured,
  measureGradient,
  measureHessian,
  withApproximations,
} from './tools/approximations.js';
export { readRows } from './tools/arguments.js';
export { differentiate as differenceAlongAxis } from './tools/axis.js';
export { answer, type Tool, toolContext } from './tools/tool.js';
export { growthOf, runawaysOf } from './verify/divergence.js';
export { verify } from './verify/verify.js';
export { findWrongGradient } from './verify/wrong-gradient.js';
