// What the sections share.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { sourceAliases } from '../entries.mjs';

/** The exports of an entry point such as '@optx/lbfgs', bundled from its source as a user's build would. */
export async function load(specifier) {
  const alias = sourceAliases();
  const options = { entryPoints: [alias[specifier]], alias, bundle: true, format: 'esm', write: false };
  const { outputFiles } = await build(options);
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
}

/** fmin's own entry point exports nothing under Node, so its source is bundled. */
export async function loadFmin() {
  const entry = createRequire(import.meta.url).resolve('fmin/src/conjugateGradient.js');
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** The least of several measurements. Whatever disturbs a timing only adds to it. */
export const leastOf = (runs, measure) => Math.min(...Array.from({ length: runs }, measure));

/** The time of one call of `work` in µs, at best. */
export const microseconds = (work, calls = 1) =>
  leastOf(15, () => {
    const began = performance.now();
    for (let i = 0; i < calls; i++) work();
    return (1000 * (performance.now() - began)) / calls;
  });

/** The least time of each task in µs. They take turns, so that a busy spell of the machine falls on all alike. */
export function race(tasks, calls) {
  const times = {};
  for (let round = 0; round < 4; round++) {
    for (const [name, task] of Object.entries(tasks))
      times[name] = Math.min(times[name] ?? Infinity, microseconds(task, calls));
  }
  return times;
}

/** The processor time of `work` in seconds, over all threads. A busy machine disturbs it less than the clock. */
export function processorSeconds(work) {
  const began = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(began);
  return (user + system) / 1e6;
}

/** The extended Rosenbrock function, for `gr: true`. Its minimum is 0, where every parameter is 1. */
export function rosenbrock(x, gradient) {
  let sum = 0;
  for (let i = 0; i < x.length; i += 2) {
    const valley = x[i + 1] - x[i] * x[i];
    const along = 1 - x[i];
    sum += 100 * valley * valley + along * along;
    gradient[i] = -400 * x[i] * valley - 2 * along;
    gradient[i + 1] = 200 * valley;
  }
  return sum;
}

export const rosenbrockStart = (n) => new Float64Array(n).map((_, i) => (i % 2 ? 1 : -1.2));

/** Solves extended Rosenbrock, and gives the result with `overhead`: µs an iteration outside the objective. */
export function timedSolve(solver, n, options) {
  const start = rosenbrockStart(n);
  let inside = 0;
  const timed = (x, gradient) => {
    const began = performance.now();
    const value = rosenbrock(x, gradient);
    inside += performance.now() - began;
    return value;
  };
  const began = performance.now();
  const result = solver(start, timed, { gr: true, borrow: true, ...options });
  const outside = performance.now() - began - inside;
  if (!result.converged) throw new Error(`${result.method} failed: ${result.message}`);
  return { result, overhead: (1000 * outside) / result.iterations };
}

/** The heap, the typed arrays and the WebAssembly memories that are still reachable. */
export function liveBytes() {
  // The second collection waits for the first to finish freeing buffers.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** The most memory that a solve of extended Rosenbrock holds at any call of the objective, the check's included. */
export function peakBytes(solver, n, options) {
  const start = rosenbrockStart(n);
  const before = liveBytes();
  let peak = 0;
  const sampled = (x, gradient) => {
    peak = Math.max(peak, liveBytes());
    return rosenbrock(x, gradient);
  };
  const result = solver(start, sampled, { gr: true, borrow: true, ...options });
  if (!result.converged) throw new Error(result.message);
  return peak - before;
}

/** Runs a script on one thread under $PYTHON, with `data` as its input, and parses what it prints. Gives nothing without SciPy. */
export function runSciPy(script, data) {
  const { PYTHON = 'python3', OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...rest } = process.env;
  const options = { env: { ...rest, OPENBLAS_NUM_THREADS: '1' }, encoding: 'utf8' };
  if (spawnSync(PYTHON, ['-c', 'import scipy'], options).status !== 0) return undefined;
  const { status, stdout, stderr } = spawnSync(PYTHON, ['-c', script], {
    ...options,
    input: JSON.stringify(data),
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
