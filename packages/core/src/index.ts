/**
 * The types, drivers and step tools that every optx package shares.
 * @module
 */
export { iterate, solveAsync } from './calls.js';
export type { HasDefinition } from './contract/method.js';
export { type ErrorCode, OptxError } from './errors.js';
export type { Solver } from './run/define.js';
export type { Executor } from './run/executor.js';
export type { Iteration } from './run/iterate.js';
export * from './tools/index.js';
export type * from './types.js';
export type { Warm } from './types.js';
export { warmStart } from './warm/warm-start.js';
