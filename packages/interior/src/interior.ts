// interior's declarations. The method is in descent.ts.
import { CONSTRAINED, type ConstraintFields, type Constraints, descendToFeasible } from '@optx/constraints';
import { type Method, oneOf, whole } from '@optx/core/toolkit';
import { descend, type InteriorControl } from './descent.js';

/** What interior adds to a result. */
export interface InteriorFields extends ConstraintFields {}

export const interiorMethod = (): Method<InteriorControl, InteriorFields, Constraints> => ({
  ...CONSTRAINED,
  name: 'interior',
  family: 'Newton',
  controls: { curvature: oneOf('auto', ['auto', 'differences', 'limited-memory']), lmm: whole(6, 1) },
  patience: { maxit: 4, maxfeval: 4 },
  solve: (context, _x, _value, control, constraints) =>
    descendToFeasible(context, constraints, (start) => descend(context, constraints, start, control)),
});
