import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { findProgram } from '../../../tooling/browser/programs.mjs';
import { ROOT, sourceAliases } from '../../../tooling/entries.mjs';
import { RELEASES } from '../../../tooling/packaging/releases.mjs';
import * as today from '../src/index.js';
import { HOST, startRedis } from './redis-server.js';

const program = findProgram(['redis-server']);
const PATIENTLY = { timeout: 20_000 };

/** A Redis of the test's own, and ways to make the two ends. All are closed after the test. */
async function setUp() {
  const redis = await startRedis(program);
  const inspector = new Redis(redis.connection).on('error', () => {});
  const ends = [];
  onTestFinished(async () => {
    inspector.disconnect();
    await Promise.all(ends.map((end) => end.close()));
    await redis.stop();
  });
  const kept = (end) => ends[ends.push(end) - 1];
  const base = { connection: redis.connection, name: 'q' };
  return {
    redis,
    inspector,
    executor: (options?, release = today) => kept(release.queueExecutor({ ...base, ...options })),
    server: (objective, options?, release = today) =>
      kept(release.serveQueue({ ...base, ...options }, objective)),
    megabytes: async () => Number((await inspector.info('memory')).match(/used_memory:(\d+)/)[1]) / 1e6,
  };
}

const RESIDUALS = Array.from({ length: 10_000 }, (_, i) => Math.sin(i));

describe.skipIf(!program)('when Redis is small, loses data or freezes', { timeout: 60_000 }, () => {
  test('300 answers of 10,000 residuals leave under 10 MB, which expire', async () => {
    const { server, executor, megabytes, inspector } = await setUp();
    server(() => RESIDUALS);
    const remote = executor();
    for (let i = 0; i < 300; i++) await remote([i]);
    expect(await megabytes()).toBeLessThan(10);
    expect(await inspector.ttl('bull:q:events')).toBeGreaterThan(0);
  });

  test('answers from before an executor are not read, and old ones are dropped', async () => {
    const { server, executor, inspector } = await setUp();
    const stale = ['event', 'progress', 'jobId', 'gone', 'data', 'x'.repeat(1e6)];
    await inspector.xadd('bull:q:events', '1-0', ...stale);
    await inspector.xadd('bull:q:events', '*', ...stale);
    await inspector.xadd('bull:q:events', '*', 'event', 'drained');
    server(([x]) => x);
    expect(await executor()([3])).toBe(3);
    expect(Number((await inspector.info('stats')).match(/total_net_output_bytes:(\d+)/)[1])).toBeLessThan(
      1e6,
    );
    await expect.poll(() => inspector.xrange('bull:q:events', '1-0', '1-0'), PATIENTLY).toEqual([]);
  });

  test('a job that is flushed away is submitted again, but not for ever', async () => {
    const { server, executor, inspector } = await setUp();
    let calls = 0;
    server(async ([x]) => {
      if (x < 0 || calls++ === 0) await inspector.flushall();
      return x;
    });
    const remote = executor();
    expect(await remote([3])).toBe(3);
    await expect(remote([-1])).rejects.toMatchObject({ code: 'job-lost' });
  });

  test.each(['job', 'answer'])('a Redis that has no room for the %s is named as the cause', async (what) => {
    const { server, executor, inspector } = await setUp();
    const fill = () => inspector.config('SET', 'maxmemory', '1');
    server(async ([x]) => (x < 0 ? fill().then(() => x) : x));
    const remote = executor();
    await remote([1]);
    if (what === 'job') await fill();
    await expect(remote([-1])).rejects.toMatchObject({ code: 'redis-full' });
  });

  test.each(['dies', 'thaws'])(
    'both ends close while Redis is frozen, and stay away when it %s',
    async (fate) => {
      const { server, executor, redis, inspector } = await setUp();
      const printed = vi.spyOn(console, 'error');
      onTestFinished(() => printed.mockRestore());
      const frozen = vi.fn(() => Number(redis.freeze()));
      const serving = server(frozen, { connectSeconds: 0.5 });
      const remote = executor({ connectSeconds: 0.5 });
      const call = remote([1]).catch((error) => error.code);
      await vi.waitFor(() => expect(frozen).toHaveBeenCalled(), PATIENTLY);
      await Promise.all([serving.close(), remote.close()]);
      expect(await call).toBe('closed');
      if (fate === 'dies') await redis.stop();
      await new Promise((resolve) => setTimeout(resolve, 500));
      if (fate === 'thaws') {
        redis.thaw();
        await new Promise((resolve) => setTimeout(resolve, 200));
        await expect.poll(() => inspector.info('clients')).toMatch(/connected_clients:1\r/);
      }
      expect(printed).not.toHaveBeenCalled();
    },
  );

  test('a server that closes still finishes a job longer than connectSeconds', async () => {
    const { server, executor } = await setUp();
    const serving = server(
      ([x]) => {
        void serving.close();
        return new Promise((resolve) => setTimeout(resolve, 1000, x));
      },
      { connectSeconds: 0.5 },
    );
    expect(await executor()([3])).toBe(3);
  });

  test('lazyConnect and keyPrefix work, as options and in a URL', async () => {
    const { server, executor, redis, inspector } = await setUp();
    const connection = {
      ...redis.connection,
      lazyConnect: true,
      enableOfflineQueue: false,
      keyPrefix: 'app:',
    };
    await server((x) => x, { connection }).ready;
    const url = `redis://${HOST}:${connection.port}?keyPrefix=app:`;
    const nested = { layers: [[[1, 2]], { bias: -0 }] };
    for (const address of [connection, url])
      expect(await executor({ connection: address })(nested)).toEqual(nested);
    expect((await inspector.keys('*')).filter((key) => !key.startsWith('app:'))).toEqual([]);
  });
});

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

describe.skipIf(!program)('when Redis denies a command, or the thread is busy', { timeout: 20_000 }, () => {
  /** The connection of a user who may do all but this. */
  async function denying({ inspector, redis }, rule) {
    await inspector.call('ACL', 'SETUSER', 'limited', 'on', '>word', '~*', '+@all', rule);
    return { ...redis.connection, username: 'limited', password: 'word', enableReadyCheck: false };
  }

  test('both ends work without INFO', async () => {
    const setting = await setUp();
    const connection = await denying(setting, '-@dangerous');
    const errors = [];
    // A server that spins lets no timer end the test, so it is closed at its first error.
    const onError = (error) => errors.push(error.message) === 1 && serving.close();
    const serving = setting.server(([x]) => x, { connection, onError });
    expect(await setting.executor({ connection })([3])).toBe(3);
    expect(errors).toEqual([]);
  });

  test('a server that is refused its jobs pauses between tries, and recovers', async () => {
    const setting = await setUp();
    const onError = vi.fn();
    setting.server(([x]) => x, { connection: await denying(setting, '-@scripting'), onError });
    await vi.waitFor(() => expect(onError).toHaveBeenCalled(), PATIENTLY);
    await sleep(500);
    expect(onError.mock.calls.length).toBeLessThan(10);
    await setting.inspector.call('ACL', 'SETUSER', 'limited', '+@all');
    expect(await setting.executor()([3])).toBe(3);
  });

  test('an executor that may submit but not read gives up, and names the command', async () => {
    const setting = await setUp();
    const connection = await denying(setting, '-xread');
    await expect(setting.executor({ connection, connectSeconds: 0.5 })([3])).rejects.toThrow(/xread/);
  });

  test('with replyMapping resp3 a job is evaluated once, and answered', async () => {
    const { server, executor, redis } = await setUp();
    const connection = { ...redis.connection, protocol: 3, replyMapping: 'resp3' };
    const objective = vi.fn(([x]) => x);
    server(objective, { connection });
    expect(await executor({ connection })([3])).toBe(3);
    expect(objective).toHaveBeenCalledTimes(1);
  });

  test.each(['server', 'executor'])('the %s that is busy at start-up still connects', async (end) => {
    const { server, executor } = await setUp();
    const hasty = { connectSeconds: 0.5 };
    const { ready } = server(([x]) => x, end === 'server' ? hasty : {});
    const answer = executor(end === 'executor' ? hasty : {})([3]);
    block(700);
    expect(await Promise.all([ready, answer])).toEqual([undefined, 3]);
  });

  test('a server that closes while its thread is busy still answers', async () => {
    const { server, executor } = await setUp();
    const objective = async ([x]) => {
      void serving.close();
      await new Promise((resolve) => setImmediate(resolve));
      block(700);
      return sleep(50).then(() => x);
    };
    const serving = server(objective, { connectSeconds: 0.5 });
    expect(await executor()([3])).toBe(3);
  });
});

describe.skipIf(!program).each(RELEASES)('with release $version', { timeout: 60_000 }, ({ commit }) => {
  let released: typeof today;

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'optx-released-'));
    execFileSync('git', ['archive', '--output', join(folder, 'files.tar'), commit, 'packages'], {
      cwd: ROOT,
    });
    execFileSync('tar', ['-xf', 'files.tar'], { cwd: folder });
    const alias = sourceAliases(folder);
    const outfile = join(folder, 'queue.cjs');
    const nodePaths = [join(ROOT, 'packages/queue/node_modules')];
    const options = { outfile, alias, nodePaths, bundle: true, platform: 'node', tsconfigRaw: {} };
    await build({ ...options, entryPoints: [alias['@optx/queue']] });
    released = createRequire(import.meta.url)(outfile);
    return () => rmSync(folder, { recursive: true });
  });

  test.each(['executor', 'server'])('its %s shares a queue with today’s ends', async (old) => {
    const { server, executor } = await setUp();
    const echo = (x) => (x[0] === -1 ? Promise.reject(new RangeError('negative')) : x);
    server(echo, { concurrency: 4 }, old === 'server' ? released : today);
    const points = [[Number.NaN, -0], Float64Array.of(Infinity), { a: 1, b: [2, 3] }];
    const remotes = [executor({}, old === 'executor' ? released : today), executor()];
    const answers = remotes.map((remote) => Promise.all(points.map((x) => remote(x))));
    expect(await Promise.all(answers)).toEqual([points, points]);
    await expect(remotes[0]([-1])).rejects.toMatchObject({ name: 'RangeError', message: 'negative' });
  });
});
