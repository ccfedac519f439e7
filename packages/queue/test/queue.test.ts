import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { solveAsync } from '@optx/core';
import { choice, integer, tune } from '@optx/tune';
import { nvm } from '@optx/vm';
import { build } from 'esbuild';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../../tooling/browser/programs.mjs';
import { sourceAliases } from '../../../tooling/entries.mjs';
import { queueExecutor, serveQueue } from '../src/index.js';
import { bowl } from './fixtures/bowl.js';
import { freePort, HOST, startRedis } from './redis-server.js';

const program = findProgram(['redis-server']);
const PATIENTLY = { timeout: 20_000 };

function closedAfterTest(resource) {
  onTestFinished(() => resource.close());
  return resource;
}
const executor = (options) => closedAfterTest(queueExecutor(options));
const server = (options, objective) => closedAfterTest(serveQueue(options, objective));

describe.skipIf(!program)('on a real Redis', () => {
  let redis: Awaited<ReturnType<typeof startRedis>>;
  let inspector: Redis;
  const on = (name: string) => ({ connection: redis.connection, name });
  // A job's key ends in its id, which is a UUID.
  const jobsIn = async (name: string) => (await inspector.keys(`bull:${name}:*-*-*-*-*`)).length;

  beforeAll(async () => {
    redis = await startRedis(program);
    inspector = new Redis(redis.connection);
  });
  afterAll(async () => {
    inspector.disconnect();
    await redis.stop();
  });

  test('a tuning sends its choices as they are', async () => {
    server(on('tuning'), ({ k, kind }) => (k - 2) ** 2 + (kind === '1' ? 0 : 1));
    const space = { k: integer(1, 3), kind: choice([1, '1', true]) };
    expect((await tune(space, executor(on('tuning')), { calls: 9 })).par).toEqual({ k: 2, kind: '1' });
  });

  test('special numbers and the kind of par survive, and finished jobs are removed', async () => {
    server(on('echo'), (x) => x);
    const remote = executor({ name: 'echo', connection: `redis://${HOST}:${redis.connection.port}` });
    const special = [Number.NaN, Infinity, -Infinity, -0];
    const points = [special, Float64Array.from(special), { a: -0, b: special }];
    expect(await Promise.all(points.map((x) => remote(x)))).toStrictEqual(points);
    await expect.poll(() => jobsIn('echo'), PATIENTLY).toBe(0);
  });

  test("the objective's exception reaches the caller", async () => {
    server(on('throws'), () => Promise.reject(new RangeError('negative rate')));
    const thrown = { name: 'RangeError', message: 'negative rate' };
    await expect(solveAsync(nvm, [1], executor(on('throws')))).rejects.toMatchObject(thrown);
  });

  test('an abort, and close, take waiting jobs out of the queue', async () => {
    const remote = executor(on('unserved'));
    const stop = new AbortController();
    const outcomes = Promise.allSettled([remote([1], [], { signal: stop.signal }), remote([2])]);
    await expect.poll(() => jobsIn('unserved'), PATIENTLY).toBe(2);
    stop.abort('enough');
    await expect.poll(() => jobsIn('unserved'), PATIENTLY).toBe(1);
    await remote.close();
    expect(await jobsIn('unserved')).toBe(0);
    expect(await outcomes).toMatchObject([{ reason: 'enough' }, { reason: { code: 'closed' } }]);
    await expect(remote([1])).rejects.toMatchObject({ code: 'closed' });
  });

  test('a synchronous objective may outlast its lock', async () => {
    server({ ...on('slow'), lockSeconds: 0.05 }, ([x]) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
      return x;
    });
    expect(await executor(on('slow'))([3])).toBe(3);
    await expect.poll(() => jobsIn('slow'), PATIENTLY).toBe(0);
  });

  test('a server killed in the middle of a solve changes nothing', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'optx-queue-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const outfile = join(folder, 'server.cjs');
    const entryPoints = [fileURLToPath(new URL('fixtures/doomed-server.js', import.meta.url))];
    await build({ entryPoints, outfile, bundle: true, platform: 'node', alias: sourceAliases() });
    const options = { ...on('killed'), lockSeconds: 0.5 };
    const doomed = spawn(process.execPath, [outfile, JSON.stringify(options)], { stdio: 'inherit' });
    onTestFinished(() => void doomed.kill());

    const solving = solveAsync(nvm, [0, 0], executor(on('killed')));
    expect(await once(doomed, 'exit')).toEqual([null, 'SIGKILL']);
    server(options, bowl);
    const result = await solving;
    expect(result.status).toBe('converged');
    expect({ ...result, seconds: 0 }).toEqual({ ...nvm([0, 0], bowl), seconds: 0 });
  });

  test('a call outlasts a restart in which Redis loses its jobs', async () => {
    const first = await startRedis(program);
    const options = { connection: first.connection, name: 'restart', connectSeconds: 20 };
    const held = [];
    server({ ...options, concurrency: 2 }, ([x]) => new Promise((done) => held.push(() => done(x))));
    const call = executor(options)([3]);
    await expect.poll(() => held.length, PATIENTLY).toBe(1);
    await first.stop();
    held[0]();
    const second = await startRedis(program, first.connection.port);
    onTestFinished(() => second.stop());
    await expect.poll(() => held.length, PATIENTLY).toBe(2);
    held[1]();
    expect(await call).toBe(3);
  });

  test('a Redis that goes away for good is an error, and both ends still close', async () => {
    const doomed = await startRedis(program);
    const options = { connection: doomed.connection, name: 'gone' };
    server(options, ([x]) => (x > 0 ? x : doomed.stop().then(() => x)));
    const remote = executor({ ...options, connectSeconds: 1 });
    expect(await remote([1])).toBe(1);
    await expect(remote([-1])).rejects.toMatchObject({ code: 'unreachable' });
  });
});

describe('without Redis', () => {
  test('a refused connection is an error that names the address but not the password', async () => {
    const address = `${HOST}:${await freePort()}`;
    const options = { connection: `redis://:secret@${address}`, name: 'q', connectSeconds: 0.2 };
    const failures = [executor(options)([1]), server(options, () => 0).ready];
    for (const { reason } of await Promise.allSettled(failures)) {
      expect(reason.message).toContain(`Could not reach Redis at ${address}`);
      expect(reason.message).not.toContain('secret');
    }
  });

  test('a server that accepts and never answers is an error', async () => {
    const silent = createServer((socket) => socket.resume()).listen(0, HOST);
    onTestFinished(() => void silent.close());
    await once(silent, 'listening');
    const options = {
      connection: { host: HOST, port: silent.address().port },
      name: 'q',
      connectSeconds: 0.2,
    };
    const outcomes = await Promise.allSettled([executor(options)([1]), server(options, () => 0).ready]);
    expect(outcomes.map(({ reason }) => reason.code)).toEqual(['unreachable', 'unreachable']);
  });

  test('bad options are named', async () => {
    const good = { connection: { host: HOST, port: await freePort() }, name: 'q' };
    expect(() => queueExecutor({ name: 'q' })).toThrow(/connection must/);
    expect(() => queueExecutor({ ...good, name: 'a:b' })).toThrow(/name must/);
    expect(() => queueExecutor({ ...good, concurrency: 0 })).toThrow(/concurrency must/);
    expect(() => queueExecutor({ ...good, connectSeconds: -1 })).toThrow(/connectSeconds must/);
    expect(() => queueExecutor({ ...good, size: 2 })).toThrow(/"size"/);
    expect(() => serveQueue(good)).toThrow(/needs the objective/);
  });
});
