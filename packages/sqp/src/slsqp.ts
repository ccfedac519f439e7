// slsqp's declarations. The method is in descent.ts.
import { CONSTRAINED, type ConstraintFields, type Constraints, descendToFeasible } from '@optx/constraints';
import { type Method, nonNegative } from '@optx/core/toolkit';
import { descend, type SlsqpControl } from './descent.js';

/** What slsqp adds to a result. */
export interface SlsqpFields extends ConstraintFields {}

export const slsqpMethod = (): Method<SlsqpControl, SlsqpFields, Constraints> => ({
  ...CONSTRAINED,
  name: 'slsqp',
  family: 'quasi-Newton',
  maxSize: 1000,
  instead: { size: 'interior, or L-BFGS-B if there are only bounds' },
  controls: { xtolRel: nonNegative(0), ftolRel: nonNegative(0), ftolAbs: nonNegative(0) },
  controlAliases: { maxeval: 'maxfeval', stopval: 'target' },
  patience: { maxit: 4 },
  solve: (context, _x, _value, control, constraints) =>
    descendToFeasible(context, constraints, (start) => descend(context, constraints, start, control)),
});
