import { type Method, nonNegative, oneOf, positive, whole } from '@optx/core/toolkit';
import { descend, type SpgControl } from './descent.js';
import { ProjectedSet } from './projection.js';

export const spgMethod: Method<SpgControl, unknown, ProjectedSet | undefined> = {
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
  prepare: (problem, recorder) =>
    (problem.options.project ?? null) === null ? undefined : new ProjectedSet(problem, recorder),
  oracle: (set) => set?.oracle,
  differenceStep: ({ eps }) => eps,
  solve: descend,
};
