// The release's solvers on the toolkit, from their source. The check puts its files in ./released.
export { cmaes } from './released/packages/global/src/index.js';
export { interior } from './released/packages/interior/src/index.js';
export { lbfgsb } from './released/packages/lbfgs/src/index.js';
export { leastSquares } from './released/packages/lsq/src/index.js';
export { trustNewton } from './released/packages/newton/src/index.js';
export { findRoot, findRootScalar } from './released/packages/roots/src/index.js';
export { spg } from './released/packages/spg/src/index.js';
export { slsqp } from './released/packages/sqp/src/index.js';
export { nvm } from './released/packages/vm/src/index.js';
