// The release's solvers that subclass Task, from their source. The check puts its files in ./released.
export { leastSquares, leastSquaresAsync } from './released/packages/lsq/src/index.js';
export { auto } from './released/packages/optimr/src/auto/auto.js';
export { nlminb } from './released/packages/port/src/index.js';
export { spg } from './released/packages/spg/src/index.js';
export { slsqp } from './released/packages/sqp/src/index.js';
export { BFGS, nvm, ucminf } from './released/packages/vm/src/index.js';
