// The stream in which BullMQ lists what happens to a queue's jobs. Answers travel in it.
import type { Redis } from 'ioredis';

// An executor deletes each answer that it takes. This is how long the rest are kept: those of an executor
// that has died, or that is of release 1.0.
const KEEP_MS = 600_000;

/** One entry of the stream. */
export interface QueueEvent {
  id: string;
  /** `event` and `jobId`, with `data` for progress and `failedReason` for a failure. */
  fields: Record<string, string>;
}

/** The time of an id, in milliseconds by Redis's clock. */
export const timeOf = (id: string): number => Number.parseInt(id, 10);

/** The id of the latest event. */
export async function latestId(client: Redis, key: string): Promise<string> {
  const [latest] = await client.xrevrange(key, '+', '-', 'COUNT', 1);
  return latest?.[0] ?? '0-0';
}

/** All the events after `id`. If there are none it waits up to `waitMs` for one. */
export async function eventsAfter(
  client: Redis,
  key: string,
  id: string,
  waitMs: number,
): Promise<QueueEvent[]> {
  const streams = await client.xread('BLOCK', waitMs, 'STREAMS', key, id);
  return (streams?.[0][1] ?? []).map(([id, list]) => {
    const fields: QueueEvent['fields'] = {};
    for (let i = 0; i < list.length; i += 2) fields[list[i]] = list[i + 1];
    return { id, fields };
  });
}

/** Drops the old events, and lets the rest expire if the queue falls silent. BullMQ trims only by count. */
export async function expireEvents(client: Redis, key: string): Promise<void> {
  // It is only housekeeping, and Redis before 6.2 has no MINID, so a refusal is passed over.
  const trimmed = client
    .time()
    .then(([seconds]) => client.xtrim(key, 'MINID', Number(seconds) * 1000 - KEEP_MS));
  await Promise.allSettled([client.pexpire(key, KEEP_MS), trimmed]);
}
