/**
 * Evaluates an objective on worker threads or Web Workers.
 * @module
 */
export { expose } from './expose.js';
export type { WorkerLike, WorkerSource } from './platform.js';
export { type PoolOptions, type WorkerPool, workerPool } from './pool.js';
