import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startRedis } from '../../packages/queue/test/redis-server.js';
import { findProgram } from '../browser/programs.mjs';
import { ROOT } from '../entries.mjs';
import { contradictions } from './claims.js';
import { findExamples, writeProject } from './examples.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
// An example that leaves a worker or a connection open never exits.
const PATIENCE_MS = 50_000;
// The compiler takes all the examples at once, and other checks run beside it.
const COMPILER_PATIENCE_MS = 240_000;

// `pnpm packaging release` names a past release's files, to run its manual against today's packages.
// biome-ignore lint/suspicious/noUndeclaredEnvVars: turbo does not run this check.
const releasedFiles = process.env.OPTX_RELEASED_FILES;
const examples = findExamples(releasedFiles ?? ROOT);
const redisProgram = findProgram(['redis-server']);
const project = mkdtempSync(join(tmpdir(), 'optx-examples-'));
let redis: Awaited<ReturnType<typeof startRedis>> | undefined;
let typeErrors: string;

/** Runs Node in the project. `failure` is '' if it succeeded. */
function run(file: string, timeout = PATIENCE_MS): Promise<{ output: string; failure: string }> {
  const REDIS_URL = redis && `redis://${redis.connection.host}:${redis.connection.port}`;
  const options = {
    cwd: project,
    env: { ...process.env, REDIS_URL, FORCE_COLOR: '0' },
    timeout,
  };
  return new Promise((resolve) =>
    execFile(process.execPath, [file], options, (error, stdout) =>
      resolve({ output: stdout, failure: error ? stdout + error.message : '' }),
    ),
  );
}

beforeAll(async () => {
  if (redisProgram) redis = await startRedis(redisProgram);
  writeProject(project, examples);
  typeErrors = (await run(TSC, COMPILER_PATIENCE_MS)).failure;
}, COMPILER_PATIENCE_MS);

afterAll(async () => {
  await redis?.stop();
  rmSync(project, { recursive: true });
});

test('the examples are type-correct', () => {
  expect(examples).not.toEqual([]);
  expect(typeErrors).toBe('');
});

for (const { place, stem, code, comments } of examples.filter(({ runs }) => runs)) {
  test.skipIf(code.includes('REDIS_URL') && !redisProgram)(`${place} prints what it says`, async () => {
    const { output, failure } = await run(`${stem}.js`);
    expect(failure).toBe('');
    // A past manual must still run, but its comments can no longer be corrected.
    if (!releasedFiles) expect(contradictions(comments, output)).toEqual([]);
  });
}
