// The toolkit's helpers, for a task in the place of a context.
import type { Context } from '../contract/context.js';
import { forwardStep as forwardStepOf } from '../derivatives/gradient.js';
import * as hessians from '../derivatives/hessian.js';
import { Line as ContextLine } from '../derivatives/line.js';
import * as noise from '../derivatives/noise.js';
import * as bounds from '../search/bounds.js';
import { Bundle as ContextBundle } from '../search/bundle.js';
import * as simplex from '../search/simplex.js';
import * as stretches from '../search/stretches.js';
import * as workspace from '../search/workspace.js';
import * as approximations from '../tools/approximations.js';
import { type Tool, toolProblem } from '../tools/tool.js';
import * as wrongGradient from '../verify/wrong-gradient.js';
import { contextOf } from './context.js';
import { forEitherProtocol } from './definition.js';
import { type Problem, Task } from './task.js';

const onTask =
  <A extends unknown[], R>(helper: (context: Context, ...args: A) => R) =>
  (task: Task, ...args: A): R =>
    helper(contextOf(task), ...args);

/** @deprecated Use the toolkit's. */
export const hessianTimes = /* @__PURE__ */ onTask(hessians.hessianTimes);

/** @deprecated Use the toolkit's. */
export const refreshNoise = /* @__PURE__ */ onTask(noise.refreshNoise);

/** @deprecated Use the toolkit's. */
export const isBlocked = /* @__PURE__ */ onTask(bounds.isBlocked);

/** @deprecated Use the toolkit's. */
export const longestStep = /* @__PURE__ */ onTask(bounds.longestStep);

/** @deprecated Use the toolkit's. */
export const steepness = /* @__PURE__ */ onTask(bounds.steepness);

/** @deprecated Use the toolkit's. */
export const takeStep = /* @__PURE__ */ onTask(bounds.takeStep);

/** @deprecated Use the toolkit's. */
export const axialSimplex = /* @__PURE__ */ onTask(simplex.axialSimplex);

/** @deprecated Use the toolkit's. */
export const inStretches = /* @__PURE__ */ onTask(stretches.inStretches);

/** @deprecated Use the toolkit's. */
export const workspaceFor = /* @__PURE__ */ onTask(workspace.workspaceFor);

/** @deprecated Use the toolkit's. */
export const measureGradient = /* @__PURE__ */ onTask(approximations.measureGradient);

/** @deprecated Use the toolkit's. */
export const measureHessian = /* @__PURE__ */ onTask(approximations.measureHessian);

/** @deprecated Use the toolkit's. */
export const findWrongGradient = /* @__PURE__ */ onTask(wrongGradient.findWrongGradient);

/** @deprecated Use the toolkit's. */
export class Line extends ContextLine {
  constructor(
    /** Gives the box and the sizes of the parameters. */
    readonly task: Task,
    x: Float64Array,
    direction: Float64Array | number,
  ) {
    super(contextOf(task), x, direction);
  }
}

/** @deprecated Use the toolkit's. */
export const forwardStep: (line: Line) => number = forwardStepOf;

/** @deprecated Use the toolkit's. */
export class Bundle extends ContextBundle {
  constructor(task: Task) {
    super(contextOf(task));
  }
}

/** @deprecated Use the toolkit's. */
export const withApproximations = (options: unknown): unknown =>
  forEitherProtocol(approximations.withApproximations(options));

/** @deprecated Use `toolContext`. */
export const toolTask = <C>(tool: Tool<C>, par: unknown, fn: unknown, options: unknown): Task =>
  new Task(toolProblem(tool, par, fn, forEitherProtocol(options)) as Problem);
