import { OptxError } from '@optx/core';
import { checkedRecord, LONGEST_TIMER } from '@optx/core/toolkit';
import type { RedisOptions } from 'ioredis';

/** A `redis://` URL, or the options of ioredis, such as `{ host, port, password }`. */
export type RedisAddress = string | RedisOptions;

/** The options of `queueExecutor`. */
export interface QueueOptions {
  /** Where Redis is. There is no default. */
  connection: RedisAddress;
  /** The queue's name: one for each objective. */
  name: string;
  /** How many evaluations are in flight at once. Default: 8 for an executor, 1 for a server. */
  concurrency?: number;
  /** How long to keep trying a Redis that does not answer. Default: 5. */
  connectSeconds?: number;
}

/** The options of `serveQueue`. */
export interface ServeOptions extends QueueOptions {
  /** How long a server may be silent before its job goes to another. Default: 15. */
  lockSeconds?: number;
  /** Hears of trouble that the server recovers from by itself, such as a dropped connection. */
  onError?: (error: Error) => void;
}

const LONGEST_SECONDS = Math.floor(LONGEST_TIMER / 1000);

const refuse = (message: string) => new OptxError('invalid-argument', message);

/** Fills in the defaults, which also say which options exist, and checks the result. */
export function settle<Options extends QueueOptions>(
  options: Options,
  defaults: Required<Omit<Options, 'connection' | 'name'>>,
): Required<Options> {
  const known = ['connection', 'name', ...Object.keys(defaults)];
  checkedRecord('options', options ?? {}, known);
  const given = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (key.endsWith('Seconds') && !(value > 0 && value <= LONGEST_SECONDS)) {
      throw refuse(`${key} must be above 0 and at most ${LONGEST_SECONDS}, not ${value}.`);
    }
  }
  const settings = { ...defaults, ...Object.fromEntries(given) } as Required<Options>;
  const { connection, name, concurrency } = settings as Required<QueueOptions>;
  if (!isAddress(connection)) throw refuse('connection must be a redis:// URL, or { host, port }.');
  if (typeof name !== 'string' || !/^[^:]+$/.test(name)) {
    throw refuse('name must be a string that is not empty and has no colon.');
  }
  if (!Number.isInteger(concurrency) || concurrency < 1) {
    throw refuse(`concurrency must be a whole number from 1, not ${concurrency}.`);
  }
  return settings;
}

// Given anything else, ioredis would quietly connect to its default address.
function isAddress(connection: unknown): boolean {
  if (typeof connection === 'string') return /^rediss?:\/\/./.test(connection);
  const { host, port, path, sentinels } = Object(connection);
  return Boolean(host || port || path || sentinels);
}
