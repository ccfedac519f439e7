import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { sourceAliases } from '../../../tooling/entries.mjs';
import { tune, uniform } from '../src/index.js';

const line = { x: uniform(0, 1) };
const bowl = ({ x }) => (x - 0.3) ** 2;
const never = new Promise(() => {});

/** A fixture as a program in a folder of its own. */
async function program(name) {
  const folder = mkdtempSync(join(tmpdir(), 'optx-tune-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, 'program.mjs');
  const entryPoints = [fileURLToPath(new URL(`fixtures/${name}.js`, import.meta.url))];
  await build({
    entryPoints,
    outfile,
    alias: sourceAliases(),
    bundle: true,
    format: 'esm',
    platform: 'node',
  });
  return outfile;
}

test('a slow trial holds up no other worker, and every trial is reported in turn', async () => {
  let [calls, running, most, release] = [0, 0, 0, () => {}];
  async function train(par) {
    most = Math.max(most, ++running);
    if (++calls === 20) release();
    await (calls === 1 ? new Promise((resolve) => (release = resolve)) : sleep(20));
    running--;
    return bowl(par);
  }
  const reports = [];
  async function onTrial({ finished }) {
    reports.push(finished);
    await sleep(1);
    reports.push(finished);
  }
  const result = await tune(line, Object.assign(train, { concurrency: 3 }), { calls: 20, onTrial });
  expect([calls, most, result.status]).toEqual([20, 3, 'limit']);
  expect(reports).toEqual(Array.from({ length: 40 }, (_, k) => 1 + (k >> 1)));
  expect(result.par.x).toBeCloseTo(0.3, 2);
});

test('the signal ends the wait, tells the trials, and leaves them pending', async () => {
  const controller = new AbortController();
  const signals = [];
  function train(par, { signal }) {
    if (signals.push(signal) === 5) controller.abort();
    return signals.length > 3 ? never : bowl(par);
  }
  const { status, history } = await tune(line, train, {
    calls: 50,
    concurrency: 2,
    signal: controller.signal,
  });
  expect(status).toBe('stopped');
  expect(signals.map(({ aborted }) => aborted)).toEqual([false, false, false, true, true]);
  expect(history.trials.map((trial) => 'value' in trial)).toEqual([true, true, true, false, false]);
});

test("a timer's signal stops a function that never waits, and so does false from onTrial", async () => {
  expect((await tune(line, bowl, { calls: 1e6, signal: AbortSignal.timeout(30) })).status).toBe('stopped');
  const { history } = await tune(line, bowl, { calls: 9, onTrial: ({ finished }) => finished < 4 });
  expect(history.trials).toHaveLength(4);
});

test('an exception passes through while other trials hang, and failures alone give no par', async () => {
  const error = new RangeError('no disk');
  let calls = 0;
  const train = () => (++calls === 3 ? Promise.reject(error) : never);
  await expect(tune(line, train, { calls: 9, concurrency: 3 })).rejects.toBe(error);
  expect(await tune(line, () => NaN, { calls: 3 })).toMatchObject({ par: undefined, value: NaN });
});

test.each([
  [bowl, undefined, /calls must be a whole number/],
  [bowl, { calls: 5, concurrency: 0 }, /concurrency/],
  [() => {}, { calls: 5 }, /value must be a number/],
])('refuses bad input (%#)', (fn, options, message) =>
  expect(tune(line, fn, options)).rejects.toThrow(message),
);

test('runs on a worker pool', async () => {
  expect(JSON.parse(execFileSync(process.execPath, [await program('pooled')]))).toEqual({ k: 3, kind: 'b' });
}, 30_000);

test('a killed study goes on, and repeats no finished trial', async () => {
  const script = await program('resumable');
  const file = `${script}.json`;
  const storedTrials = () => JSON.parse(readFileSync(file, 'utf8')).trials;
  const child = spawn(process.execPath, [script, file], { stdio: ['ignore', 'pipe', 'inherit'] });
  let started = 0;
  createInterface({ input: child.stdout }).on('line', () => ++started === 15 && child.kill('SIGKILL'));
  expect((await once(child, 'close'))[1]).toBe('SIGKILL');

  const before = storedTrials();
  const textsOf = (isFinished) =>
    before.filter((trial) => 'value' in trial === isFinished).map(({ par }) => JSON.stringify(par));
  const [finished, lost] = [textsOf(true), textsOf(false)];
  const asked = execFileSync(process.execPath, [script, file], { encoding: 'utf8' }).trim().split('\n');
  expect(finished.length).toBeGreaterThanOrEqual(12);
  expect(asked.filter((text) => finished.includes(text))).toEqual([]);
  expect(asked.slice(0, lost.length)).toEqual(lost);
  expect(asked).toHaveLength(40 - finished.length);
  expect(storedTrials().filter(({ value }) => value >= 0)).toHaveLength(40);
}, 30_000);
