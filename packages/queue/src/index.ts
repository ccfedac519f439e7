/**
 * Evaluates an objective on other machines, through BullMQ and Redis.
 * @module
 */
export type { Executor } from '@optx/core';
export { queueExecutor } from './executor.js';
export type { QueueOptions, RedisAddress, ServeOptions } from './options.js';
export { type QueueServer, serveQueue } from './serve.js';
