import type { Method } from '@optx/core/toolkit';
import { conjugateGradientStep } from './conjugate-gradient.js';
import {
  type LeastChangeControl,
  leastChangeRules,
  type PowellControl,
  radiusRules,
  refuseMisfits,
} from './controls.js';
import { exactStep } from './exact-step.js';
import { FullQuadratic, fullCount } from './full-quadratic.js';
import { ballGeometry, boxGeometry, type GeometryStep, sphereGeometry } from './geometry.js';
import { LeastChange } from './least-change.js';
import { trustRegion, type Variant } from './trust-region.js';

// R's names for the shared limit and trace.
const R_NAMES = { maxfun: 'maxfeval', iprint: 'trace' };
// An iteration is only a call or two, so the limit on calls is the one to bind.
const PATIENCE = { maxit: 100 };
// Forming the first model takes O(n³) operations, which is some seconds at this n.
const LARGEST_LEAST_CHANGE = 500;
// The Lagrange functions hold n⁴/4 numbers, 14 MB at this n, and each iteration visits them all.
const LARGEST_FULL = 50;

const leastChange = (n: number, npt: number | undefined, geometryStep: GeometryStep): Variant => ({
  pointCount: npt ?? 2 * n + 1,
  interpolate: LeastChange.through,
  trustStep: conjugateGradientStep,
  geometryStep,
});

export const uobyqaMethod: Method<PowellControl> = {
  name: 'uobyqa',
  family: 'model-based',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST_FULL,
  instead: { bounds: 'bobyqa', size: 'newuoa' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ radiusRules(),
  controlAliases: R_NAMES,
  prepare: refuseMisfits,
  solve: (context, x, value, control) =>
    trustRegion(context, x, value, control, {
      pointCount: fullCount(context.n),
      interpolate: FullQuadratic.through,
      trustStep: exactStep,
      geometryStep: ballGeometry,
    }),
};

export const newuoaMethod: Method<LeastChangeControl> = {
  name: 'newuoa',
  family: 'model-based',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST_LEAST_CHANGE,
  instead: { bounds: 'bobyqa', size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ leastChangeRules(),
  controlAliases: R_NAMES,
  prepare: refuseMisfits,
  solve: (context, x, value, control) =>
    trustRegion(context, x, value, control, leastChange(context.n, control.npt, sphereGeometry)),
};

export const bobyqaMethod: Method<LeastChangeControl> = {
  name: 'bobyqa',
  family: 'model-based',
  uses: 'values',
  bounds: true,
  maxSize: LARGEST_LEAST_CHANGE,
  instead: { size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: /* @__PURE__ */ leastChangeRules(),
  controlAliases: R_NAMES,
  prepare: refuseMisfits,
  solve: (context, x, value, control) =>
    trustRegion(context, x, value, control, leastChange(context.n, control.npt, boxGeometry)),
};
