import { execFile } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { solveAsync } from '@optx/core';
import { nelderMead } from '@optx/polytope';
import { nvm } from '@optx/vm';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { expose, workerPool } from '../src/index.js';
import { bundle, newFolder } from './bundle.js';
import { rosenbrock } from './fixtures/rosenbrock.js';

const folder = newFolder();
const model = pathToFileURL(join(folder, 'model.mjs'));

beforeAll(async () => {
  for (const [format, extension] of Object.entries({ esm: '.mjs', cjs: '.cjs' })) {
    const output = { outdir: folder, outExtension: { '.js': extension } };
    await bundle(['model.js', 'script.js'], { platform: 'node', format, ...output });
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

function open(source, options) {
  const pool = workerPool(source, options);
  onTestFinished(() => pool.close());
  return pool;
}

const poolOf = (name: string, size = 2, counter?: Int32Array) =>
  open(model, { size, data: { name, counter } });

const sharedCounter = (count: number) => new Int32Array(new SharedArrayBuffer(8)).fill(count, 0, 1);

function moduleOf(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe('evaluating', () => {
  test('keeps special numbers and the kind of par', async () => {
    const pool = poolOf('echo');
    const special = [Number.NaN, Infinity, -Infinity, -0];
    for (const x of [special, Float64Array.from(special), { a: -0, b: special }]) {
      expect(await pool(x)).toStrictEqual(x);
    }
  });

  test('runs as many calls at once as its size', async () => {
    const pool = poolOf('meet', 3, sharedCounter(0));
    expect(pool.concurrency).toBe(3);
    expect(await Promise.all([pool([3]), pool([3]), pool([3])])).toEqual([3, 3, 3]);
  });

  test('queues further calls on the same workers, each with x as it was', async () => {
    let started = 0;
    const start = () => {
      started++;
      return new Worker(model);
    };
    const pool = open(start, { size: 2, data: { name: 'spin' } });
    const { signal } = new AbortController();
    const x = [0];
    const calls = Array.from({ length: 30 }, (_, i) => pool(x.fill(i), { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    expect(await Promise.all(calls)).toEqual([...calls.keys()]);
    expect(started).toBe(2);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test.each([nvm, nelderMead])('a solve gives the same bits as on one thread (%#)', async (solver) => {
    const start = [-1.2, 1, -1.2, 1];
    const alone = solver(start, rosenbrock);
    const shared = await solveAsync(solver, start, poolOf('rosenbrock', 3));
    expect(shared.status).toBe('converged');
    expect({ ...shared, seconds: 0 }).toEqual({ ...alone, seconds: 0 });
  });
});

describe('stopping', () => {
  test('an abort ends an endless call and a waiting one, and spares the others', async () => {
    const pool = poolOf('spin', 1);
    await pool([1]);
    const signal = AbortSignal.timeout(50);
    const calls = [pool([-1], { signal }), pool([-2], [], { signal }), pool([5])];
    const outcomes = await Promise.allSettled(calls);
    expect(outcomes).toMatchObject([{ reason: signal.reason }, { reason: signal.reason }, { value: 5 }]);
    await expect(pool([1], { signal })).rejects.toBe(signal.reason);
  });

  test('maxSeconds ends a solve whose evaluation never returns, and frees the worker', async () => {
    const pool = poolOf('spin', 1);
    const result = await solveAsync(nelderMead, [1], pool, { control: { maxSeconds: 0.3 } });
    expect(result.status).toBe('limit');
    expect(await pool([2])).toBe(2);
  });

  test('close rejects pending and later calls', async () => {
    const pool = poolOf('spin', 1);
    const pending = Promise.allSettled([pool([-1]), pool([1])]);
    await pool.close();
    expect(await pending).toMatchObject([{ reason: { code: 'closed' } }, { reason: { code: 'closed' } }]);
    await expect(pool([1])).rejects.toMatchObject({ code: 'closed' });
  });

  test.each(['mjs', 'cjs', 'eval'])('an idle pool lets the process exit (%s)', async (kind) => {
    const path = (name) => join(folder, `${name}.${kind === 'cjs' ? kind : 'mjs'}`);
    const script =
      kind === 'eval'
        ? ['--input-type=module', '-e', readFileSync(path('script'), 'utf8')]
        : [path('script')];
    const { stdout } = await promisify(execFile)(process.execPath, [...script, path('model')], {
      timeout: 30_000,
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(stdout.trim()).toBe('1');
  });
});

describe('faults', () => {
  test("a worker's exception reaches the caller of a solve", async () => {
    const pool = poolOf('throws');
    const thrown = { name: 'RangeError', message: 'negative rate', code: 'RATE' };
    await expect(solveAsync(nelderMead, [1], pool)).rejects.toMatchObject(thrown);
    expect(await pool([2])).toBe(2);
  });

  test('a dead worker is replaced, and its point evaluated again', async () => {
    expect(await poolOf('dies', 1, sharedCounter(2))([4])).toBe(4);
  });

  test('a model that kills every worker is an error', async () => {
    await expect(poolOf('dies', 1, sharedCounter(1000))([4])).rejects.toThrow(/3 workers.*code 7/);
  });

  test('a model that cannot be built gives its own exception', async () => {
    await expect(poolOf('absent')([1])).rejects.toThrow('no objective absent');
  });

  test.each([
    ['is missing', () => join(folder, 'missing.mjs'), /Cannot find module/],
    ['throws on loading', () => moduleOf('throws.mjs', 'throw new Error("no licence")'), /no licence/],
    ['never calls expose', () => moduleOf('empty.mjs', ''), /call expose.*exited/],
  ])('a module that %s is an error', async (_, source, message) => {
    await expect(open(source())([1])).rejects.toThrow(message);
  });

  test('a worker is not blamed for the time in which the main thread is busy', async () => {
    await new Promise((resolve) => setImmediate(resolve));
    const loading = "setTimeout(() => import('./model.mjs'), 1100)";
    const answer = open(moduleOf('late.mjs', loading), { data: { name: 'rosenbrock' }, startSeconds: 1 })([
      1, 1,
    ]);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
    expect(await answer).toBe(0);
  });

  test('a module that stays silent is an error', async () => {
    const pool = open(moduleOf('silent.mjs', 'setInterval(() => {}, 1000)'), { startSeconds: 0.1 });
    await expect(pool([1])).rejects.toThrow(/call expose.*startSeconds/);
  });

  test('gr: true is refused, since only the value comes back', async () => {
    await expect(solveAsync(nvm, [1, 1], open(model), { gr: true })).rejects.toThrow(/through an executor/);
  });

  test('bad arguments are named', async () => {
    expect(() => workerPool(model, null)).toThrow(/options must be an object/);
    expect(() => workerPool(undefined)).toThrow(/URL of a module/);
    expect(() => workerPool(model, { size: 0 })).toThrow(/size/);
    expect(() => workerPool(model, { workers: 2 })).toThrow(/"workers"/);
    expect(() => workerPool(model, { data: { f() {} } })).toThrow(/data must be plain/);
    await expect(workerPool(() => 3)([1])).rejects.toThrow(/new Worker/);
    expect(() => expose(3)).toThrow(/returns the objective/);
    expect(() => expose(() => () => 1)).toThrow(/only in a worker/);
  });
});
