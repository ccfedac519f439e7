// Two workers against one thread, on an objective of 16 parameters that takes 10 ms a call.
// Run it after a build, on an idle machine: node tooling/bench/parallel.mjs
import { isDeepStrictEqual } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { optimr, optimrAsync } from '../../packages/optimr/dist/index.js';
import { expose, workerPool } from '../../packages/parallel/dist/index.js';

const PARAMETERS = 16;
const CALL_MS = 10;
const WORKERS = 2;
const GOAL = 1.7;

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

async function compare() {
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
  console.log(`${PARAMETERS} parameters, ${alone.result.counts.fn} calls, ${alone.result.status}`);
  console.log(`one thread  ${(alone.ms / 1000).toFixed(2)} s`);
  console.log(`${WORKERS} workers   ${(shared.ms / 1000).toFixed(2)} s`);
  console.log(`speed-up    ${(alone.ms / shared.ms).toFixed(2)} (goal ${GOAL})`);
}

// This file is also the workers' model.
if (isMainThread) await compare();
else expose(costly);
