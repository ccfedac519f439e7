import { OptxError } from '@optx/core';
import { Redis, type RedisOptions } from 'ioredis';
import type { RedisAddress } from './options.js';

/** The pause between attempts to connect: short beside an evaluation, long enough not to spin. */
export const RETRY_MS = 200;

/** A client for BullMQ, which wants commands to wait for a connection rather than be counted out. */
export function createClient(address: RedisAddress, options: RedisOptions): Redis {
  const settings = { ...options, maxRetriesPerRequest: null };
  return typeof address === 'string' ? new Redis(address, settings) : new Redis({ ...address, ...settings });
}

/** The error for a Redis that does not answer. It leaves out the password that a URL may hold. */
export function unreachable(client: Redis, seconds: number, cause?: Error): OptxError {
  const { host, port, path } = client.options;
  return new OptxError(
    'unreachable',
    `Could not reach Redis at ${path ?? `${host}:${port}`} for ${seconds} s` +
      ` (${cause?.message || 'no answer'}). Check that it is running, and check connection.`,
  );
}
