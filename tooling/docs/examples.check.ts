import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startRedis } from '../../packages/queue/test/redis-server.js';
import { findProgram } from '../browser/programs.mjs';
import { ROOT } from '../entries.mjs';
import { findExamples, writeProject } from './examples.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
// An example that leaves a worker or a connection open never exits.
const PATIENCE_MS = 50_000;

// `pnpm packaging release` names a past release's files, to run its manual against today's packages.
// biome-ignore lint/suspicious/noUndeclaredEnvVars: turbo does not run this check.
const releasedFiles = process.env.OPTX_RELEASED_FILES;
const examples = findExamples(releasedFiles ?? ROOT);
const redisProgram = findProgram(['redis-server']);
const project = mkdtempSync(join(tmpdir(), 'optx-examples-'));
let redis: Awaited<ReturnType<typeof startRedis>> | undefined;
let typeErrors: string;

/** Runs Node in the project. Resolves with what it printed if it failed, and with '' if it did not. */
function failureOf(...args: string[]): Promise<string> {
  const REDIS_URL = redis && `redis://${redis.connection.host}:${redis.connection.port}`;
  const options = { cwd: project, env: { ...process.env, REDIS_URL }, timeout: PATIENCE_MS };
  return new Promise((resolve) =>
    execFile(process.execPath, args, options, (error, stdout) =>
      resolve(error ? stdout + error.message : ''),
    ),
  );
}

beforeAll(async () => {
  if (redisProgram) redis = await startRedis(redisProgram);
  writeProject(project, examples);
  typeErrors = await failureOf(TSC);
});

afterAll(async () => {
  await redis?.stop();
  rmSync(project, { recursive: true });
});

test('the examples are type-correct', () => {
  expect(examples).not.toEqual([]);
  expect(typeErrors).toBe('');
});

for (const { place, stem, code } of examples.filter(({ runs }) => runs)) {
  test.skipIf(code.includes('REDIS_URL') && !redisProgram)(`${place} runs`, async () => {
    expect(await failureOf(`${stem}.js`)).toBe('');
  });
}
