// slsqp's declarations. The method is in descent.ts.
import { CONSTRAINED, type ConstraintFields, type Constraints, descendToFeasible } from '@optx/constraints';
import { type Method, nonNegative } from '@optx/core/toolkit';
import { descend, type SlsqpControl } from './descent.js';

/** What slsqp adds to a result. */
export interface SlsqpFields extends ConstraintFields {}

// Of each parameter. The usual forward step leaves rounding in the slopes of small parameters, which the metric would
// learn. The error of this longer one is smooth, and central differences remove it at the end.
const FORWARD_STEP = 2e-6;

export const slsqpMethod = (): Method<SlsqpControl, SlsqpFields, Constraints> => ({
  ...CONSTRAINED,
  name: 'slsqp',
  family: 'quasi-Newton',
  maxSize: 1000,
  instead: { size: 'interior, or L-BFGS-B if there are only bounds' },
  controls: { xtolRel: nonNegative(0), ftolRel: nonNegative(0), ftolAbs: nonNegative(0) },
  controlAliases: { maxeval: 'maxfeval', stopval: 'target' },
  patience: { maxit: 4 },
  solve(outer, _x, _value, control, constraints) {
    const context = outer.with({ differenceStep: FORWARD_STEP });
    return descendToFeasible(context, constraints, (start) => descend(context, constraints, start, control));
  },
});
