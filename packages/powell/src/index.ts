export type { LeastChangeControl, PowellControl } from './controls.js';
export { bobyqa, newuoa, uobyqa } from './solvers.js';
