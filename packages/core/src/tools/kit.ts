// What front ends and checks build on.

export { hessianToUser } from '../task/result.js';
export {
  type Measured,
  measureGradient,
  measureHessian,
  withApproximations,
} from './approximations.js';
export { readRows } from './arguments.js';
export { answer, type Tool, toolTask } from './tool.js';
