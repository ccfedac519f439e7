import type { HasDefinition, Kind, ObjectiveFunction, Options, Par, Result } from '@optx/core';
import { checkAnswer, defineSolver, nonNegative, oneOf, positive, Task, whole } from '@optx/core/kit';
import { checkProjected } from './check.js';
import { descend, type SpgControl } from './descent.js';
import { ProjectedTask } from './projection.js';

/** The options of spg. */
export interface SpgOptions<P = number[]> extends Options<P, SpgControl> {
  /** Returns the point of a closed convex set that is nearest to `x`. It takes the place of bounds. */
  project?: (x: Kind<P>) => Kind<P>;
}

/** A solver that also takes `project`. */
export interface SpgSolver extends HasDefinition<SpgControl> {
  /** Minimises `fn` from `par`. */
  <P extends Par<P>>(par: P, fn: ObjectiveFunction<P>, options?: SpgOptions<NoInfer<P>>): Result<P>;
}

/** The spectral projected gradient method. It keeps five vectors, and needs about one gradient an iteration. */
export const spg: SpgSolver = /* @__PURE__ */ defineSolver<SpgControl>({
  name: 'spg',
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  options: ['project'],
  patience: { maxit: 10, maxfeval: 1.4 },
  controls: {
    method: /* @__PURE__ */ oneOf(2, [1, 2, 3]),
    M: /* @__PURE__ */ whole(10, 1),
    gtol: /* @__PURE__ */ nonNegative(0),
    ftol: /* @__PURE__ */ nonNegative(0),
    eps: /* @__PURE__ */ positive(undefined),
  },
  createTask: (problem) =>
    (problem.options.project ?? null) === null ? new Task(problem) : new ProjectedTask(problem),
  solve: descend,
  check: (task, round) => (task instanceof ProjectedTask ? checkProjected(task) : checkAnswer(task, round)),
});
