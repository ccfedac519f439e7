/**
 * What the solvers for constrained problems share: the constraints, the search for a feasible point, and the check.
 * @module
 */
export { type Block, powerOfTwo } from './block.js';
export { Constraints } from './constraints.js';
export { Face } from './face.js';
export type { LinearConstraints } from './linear.js';
export { CONSTRAINED, type ConstraintFields, descendToFeasible, INFEASIBLE } from './method.js';
export { type Linearization, lagrangianGradient, largest, type Point, scaled, times } from './point.js';
export { type RestorationGoal, restoreFeasibility } from './restoration.js';
export { type RankOne, SaddleSystem } from './saddle.js';
export { type Layer, Stack } from './stack.js';
export { verifyConstrained } from './verify/verify.js';
