import { isDeepStrictEqual } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { optimr, optimrAsync } from '../../../packages/optimr/dist/index.js';
import { expose, workerPool } from '../../../packages/parallel/dist/index.js';

const PARAMETERS = 16;
const CALL_MS = 10;
const WORKERS = 2;

// Workers need files, so this section runs on the built packages.
export const title = `${WORKERS} workers against one thread, ${PARAMETERS} parameters, ${CALL_MS} ms a call`;

// A fixed amount of arithmetic. Watching the clock instead would show a gain even on one core.
function burn(rounds) {
  let state = 0.5;
  for (let i = 0; i < rounds; i++) state = 3.9 * state * (1 - state);
  return state;
}

const costly = (rounds) => (x) =>
  x.reduce((sum, v, i) => sum + Math.cosh(v - 1) + (v - (x[i + 1] ?? 1)) ** 2, 0 * burn(rounds));

async function timed(work) {
  const began = performance.now();
  const result = await work();
  return { result, ms: performance.now() - began };
}

async function roundsPerCall() {
  const rounds = 2e6;
  let fastest = Infinity;
  for (let trial = 0; trial < 10; trial++) fastest = Math.min(fastest, (await timed(() => burn(rounds))).ms);
  return Math.round((rounds * CALL_MS) / fastest);
}

export async function* measure() {
  const rounds = await roundsPerCall();
  const start = Array.from({ length: PARAMETERS }, (_, i) => 2 + (i % 3));
  const alone = await timed(() => optimr(start, costly(rounds)));
  // The time includes starting the workers.
  const pool = workerPool(new URL(import.meta.url), { size: WORKERS, data: rounds });
  const shared = await timed(() => optimrAsync(start, pool));
  await pool.close();

  if (!isDeepStrictEqual({ ...alone.result, seconds: 0 }, { ...shared.result, seconds: 0 })) {
    throw new Error('The workers gave a different result from one thread.');
  }
  const what = `${alone.result.counts.fn} calls: ${alone.ms.toFixed(0)} ms over ${shared.ms.toFixed(0)} ms`;
  yield { what, value: alone.ms / shared.ms, unit: 'times', atLeast: 1.7 };
}

// This file is also the workers' model.
if (!isMainThread) expose(costly);
