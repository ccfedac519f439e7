// Drives one interpreter through a list of jobs, and survives its hangs and crashes.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const START_MS = 60_000; // allowed for the interpreter to load and give its first result
const SILENCE_MS = 20_000; // allowed for each later result
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
const LOST = { usage: { calls: [0, 0, 0], outside: false }, error: 'hung or crashed' };

/** Runs a command until it ends or falls silent, and returns the messages from its "@@" lines. */
function listen([program, ...args]) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, {
      stdio: ['ignore', 'pipe', 'ignore'],
      env: { ...process.env, ...ONE_THREAD },
    });
    const messages = [];
    const stopAfter = (ms) => setTimeout(() => child.kill('SIGKILL'), ms);
    let watchdog = stopAfter(START_MS);
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (!line.startsWith('@@ ')) return;
      messages.push(JSON.parse(line.slice(3)));
      clearTimeout(watchdog);
      watchdog = stopAfter(SILENCE_MS);
    });
    child.on('error', (error) => {
      clearTimeout(watchdog);
      reject(error);
    });
    child.on('close', () => {
      clearTimeout(watchdog);
      resolve(messages);
    });
  });
}

/** The interpreter's { versions, peers: [{ method, modes, bounded }] }. */
export async function describe(command) {
  const [description] = await listen(command);
  if (!description) throw new Error(`no answer; run "${command.join(' ')}" to see why`);
  return description;
}

/** One result per job of the plan. A job that takes its interpreter down is recorded as an error. */
export async function runJobs(command, plan, planFile) {
  const results = [];
  while (results.length < plan.jobs.length) {
    writeFileSync(planFile, JSON.stringify({ ...plan, jobs: plan.jobs.slice(results.length) }));
    results.push(...(await listen([...command, planFile])));
    if (results.length < plan.jobs.length) results.push(LOST);
  }
  return results;
}
