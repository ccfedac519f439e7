import { OptxError } from '@optx/core';
import { Redis, type RedisOptions } from 'ioredis';
import type { RedisAddress } from './options.js';

/** The pause between attempts to connect: short beside an evaluation, long enough not to spin. */
export const RETRY_MS = 200;

// What BullMQ needs of a client, whatever the user's options say: it connects by itself, its commands wait
// for the connection rather than fail, replies have their usual form, and no prefix is added behind the back
// of BullMQ's scripts.
const REQUIRED: RedisOptions = {
  lazyConnect: false,
  enableOfflineQueue: true,
  maxRetriesPerRequest: null,
  autoResendUnfulfilledCommands: true,
  stringNumbers: false,
  replyMapping: 'legacy',
  keyPrefix: '',
  // It would cut short the wait for a job, and it counts the time for which this thread is busy.
  commandTimeout: undefined,
  // A frozen Redis never answers a goodbye.
  disconnectTimeout: RETRY_MS,
};

/** A client for BullMQ, and all the copies that are made of it. */
export class Connection {
  readonly client: Redis;
  /** The options that put a queue or a worker of BullMQ on this connection. */
  readonly forBullmq: { connection: Redis; prefix: string; skipVersionCheck: boolean };
  private readonly clients: Redis[] = [];

  constructor(address: RedisAddress, options: RedisOptions) {
    // A URL may hold options too. A lazy client parses it without connecting.
    const given = typeof address === 'string' ? new Redis(address, { lazyConnect: true }).options : address;
    this.client = this.adopt(new Redis({ ...given, ...REQUIRED, ...options }));
    this.forBullmq = {
      connection: this.client,
      prefix: `${given.keyPrefix ?? ''}bull`,
      // The check needs INFO, which many a Redis denies.
      skipVersionCheck: true,
    };
    const duplicate = this.client.duplicate.bind(this.client);
    this.client.duplicate = ((override?: RedisOptions) =>
      this.adopt(duplicate(override))) as Redis['duplicate'];
  }

  /** Drops every connection for good, without waiting for Redis. */
  disconnect(): void {
    for (const client of this.clients) {
      // A pause that BullMQ had begun ends by connecting again, which would keep the process alive.
      client.connect = () => Promise.reject(new Error('Connection is closed.'));
      client.disconnect();
    }
  }

  private adopt(client: Redis): Redis {
    this.clients.push(client);
    // BullMQ takes its listeners away as it closes, and ioredis prints any error that then has none.
    return client.on('error', () => {});
  }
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

/** Whether this is how Redis refuses a write when it has reached its `maxmemory`. */
export const isOutOfMemory = (message: string): boolean => /\bOOM\b/.test(message);
