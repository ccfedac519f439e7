/**
 * The types, drivers and step tools that every optx package shares.
 * @module
 */
export { solveAsync } from './drivers/async.js';
export { type Iteration, iterate } from './drivers/iterate.js';
export { type ErrorCode, OptxError } from './errors.js';
export type { Executor } from './executor.js';
export type { HasDefinition } from './protocol.js';
export type { Solver } from './solver.js';
export * from './tools/index.js';
export type * from './types.js';
