/**
 * Evaluates an objective on worker threads or Web Workers.
 * @module
 */
export type { Executor } from '@optx/core';
export { expose } from './expose.js';
export type { WorkerLike, WorkerSource } from './platform.js';
export { type PoolOptions, workerPool } from './pool.js';
