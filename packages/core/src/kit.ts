/**
 * The kit for authors of solvers and front ends. docs/architecture.md shows how to use it.
 * @module
 */
export { callsForMore, checkAnswer, outcomeOf } from './check/check.js';
export { findWrongGradient } from './check/wrong-gradient.js';
export { NO_PROGRESS, SMALL_GRADIENT, SMALL_STEP, VALUE_SETTLED } from './claims.js';
export { runSolver } from './conduct.js';
export { forwardStep } from './differences/gradient.js';
export { hessianTimes } from './differences/hessian.js';
export { Line } from './differences/line.js';
export { refreshNoise } from './differences/noise.js';
export { concurrencyOf, solveTaskAsync } from './drivers/async.js';
export { interruptible, LONGEST_TIMER } from './drivers/interruptible.js';
export { Slots } from './drivers/slots.js';
export { solveTask } from './drivers/sync.js';
export { checkedRecord, isList, isRecord, mustBe, unknownName } from './errors.js';
export { type ExecutorBackend, executorOf } from './executor.js';
export { diagonalize } from './math/eigen.js';
export { type HalfSpace, nearestPoint } from './math/least-distance.js';
export { randomStream, shuffle, unevenShare } from './math/random.js';
export { symmetrize } from './math/symmetrize.js';
export { addScaled, clamp, clone, copy, dot, EPSILON, same, zeroNonFinite, zeros } from './math/vectors.js';
export { type RawBox, readBounds, readMask, readPerParameter } from './problem/box.js';
export {
  type ControlOwner,
  ControlReader,
  type ControlRule,
  type ControlRules,
  defaultLimits,
  flag,
  fraction,
  nonNegative,
  numeric,
  oneOf,
  positive,
  type Settings,
  type SharedControl,
  whole,
} from './problem/controls.js';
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
export type { Problem, ReadOptions } from './problem/problem.js';
export {
  type Batch,
  type Call,
  type Callback,
  type Differences,
  type Outcome,
  type Request,
  type Routine,
  SOLVER,
  type SolverDefinition,
  type Verdict,
} from './protocol.js';
export { isBlocked, longestStep, steepness, takeStep } from './search/bounds.js';
export { Bundle } from './search/bundle.js';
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
export { createTask, defineSolver, definitionOf } from './solver.js';
export type { Gauge } from './task/gauge.js';
export type { Best, Ledger } from './task/ledger.js';
export { buildResult, gradientToUser } from './task/result.js';
export { Task } from './task/task.js';
export { workspaceFor } from './task/workspace.js';
export * from './tools/kit.js';
