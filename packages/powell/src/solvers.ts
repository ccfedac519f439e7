// Powell's three methods. They share a trust-region loop (trust-region.ts, which lists its departures
// from the papers), and differ in their models, trust-region steps and geometry steps.
import type { Solver } from '@optx/core';
import { defineSolver } from '@optx/core/kit';
import { conjugateGradientStep } from './conjugate-gradient.js';
import {
  createTask,
  type LeastChangeControl,
  leastChangeRules,
  type PowellControl,
  radiusRules,
} from './controls.js';
import { exactStep } from './exact-step.js';
import { FullQuadratic, fullCount } from './full-quadratic.js';
import { ballGeometry, boxGeometry, type GeometryStep, sphereGeometry } from './geometry.js';
import { LeastChange } from './least-change.js';
import { type Method, trustRegion } from './trust-region.js';

// R's names for the shared limit and trace.
const R_NAMES = { maxfun: 'maxfeval', iprint: 'trace' };
// An iteration is only a call or two, so the limit on calls is the one to bind.
const PATIENCE = { maxit: 100 };
// Forming the first model takes O(n³) operations, which is some seconds at this n.
const LARGEST_LEAST_CHANGE = 500;
// The Lagrange functions hold n⁴/4 numbers, 14 MB at this n, and each iteration visits them all.
const LARGEST_FULL = 50;

const leastChange = (n: number, npt: number | undefined, geometryStep: GeometryStep): Method => ({
  pointCount: npt ?? 2 * n + 1,
  interpolate: LeastChange.through,
  trustStep: conjugateGradientStep,
  geometryStep,
});

/**
 * A trust region on a full quadratic model, for a few parameters without bounds:
 * Powell (2002), "UOBYQA: unconstrained optimization by quadratic approximation", Math. Prog. 92, 555.
 */
export const uobyqa: Solver<PowellControl> = /* @__PURE__ */ defineSolver<PowellControl>({
  name: 'uobyqa',
  family: 'model-based',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST_FULL,
  instead: { bounds: 'bobyqa', size: 'newuoa' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ radiusRules(),
  controlAliases: R_NAMES,
  createTask,
  solve: (task, x, value, control) =>
    trustRegion(task, x, value, control, {
      pointCount: fullCount(task.n),
      interpolate: FullQuadratic.through,
      trustStep: exactStep,
      geometryStep: ballGeometry,
    }),
});

/**
 * A trust region on a quadratic model of about 2n + 1 points, without bounds: Powell (2006), "The NEWUOA
 * software for unconstrained optimization without derivatives", in Large-Scale Nonlinear Optimization, 255.
 */
export const newuoa: Solver<LeastChangeControl> = /* @__PURE__ */ defineSolver<LeastChangeControl>({
  name: 'newuoa',
  family: 'model-based',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST_LEAST_CHANGE,
  instead: { bounds: 'bobyqa', size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ leastChangeRules(),
  controlAliases: R_NAMES,
  createTask,
  solve: (task, x, value, control) =>
    trustRegion(task, x, value, control, leastChange(task.n, control.npt, sphereGeometry)),
});

/**
 * The successor of `newuoa` that takes bounds: Powell (2009), "The BOBYQA algorithm for bound
 * constrained optimization without derivatives", report DAMTP 2009/NA06.
 */
export const bobyqa: Solver<LeastChangeControl> = /* @__PURE__ */ defineSolver<LeastChangeControl>({
  name: 'bobyqa',
  family: 'model-based',
  uses: 'values',
  bounds: true,
  maxSize: LARGEST_LEAST_CHANGE,
  instead: { size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ leastChangeRules(),
  controlAliases: R_NAMES,
  createTask,
  solve: (task, x, value, control) =>
    trustRegion(task, x, value, control, leastChange(task.n, control.npt, boxGeometry)),
});
