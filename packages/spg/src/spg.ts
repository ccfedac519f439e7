import type { Solver } from '@optx/core';
import { checkAnswer, defineSolver, nonNegative, oneOf, positive, Task, whole } from '@optx/core/kit';
import { checkProjected } from './check.js';
import { descend, type SpgControl } from './descent.js';
import { ProjectedTask } from './projection.js';

/** The spectral projected gradient method. It keeps five vectors, and needs about one gradient an iteration. */
export const spg: Solver<SpgControl, unknown, 'project'> = /* @__PURE__ */ defineSolver<
  SpgControl,
  unknown,
  'project'
>({
  name: 'spg',
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  options: ['project'],
  patience: { maxit: 100, maxfeval: 1.4, leastCalls: 150_000 },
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
