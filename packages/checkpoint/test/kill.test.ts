import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sourceAliases } from '../../../tooling/entries.mjs';

const folder = mkdtempSync(join(tmpdir(), 'optx-checkpoint-'));
const program = join(folder, 'victim.mjs');
const read = (name) => readFileSync(join(folder, name), 'utf8');
const run = (...args) => spawnSync(process.execPath, [program, ...args], { cwd: folder, encoding: 'utf8' });

beforeAll(() => {
  const entryPoints = [fileURLToPath(new URL('victim.ts', import.meta.url))];
  buildSync({
    entryPoints,
    outfile: program,
    bundle: true,
    format: 'esm',
    platform: 'node',
    alias: sourceAliases(),
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

test('a process that is killed twice, once in mid-write, ends as an uncut one and repeats no finished call', () => {
  const journal = 'runs/run.jsonl';
  const uncut = run('', 'uncut.log');
  expect(JSON.parse(uncut.stdout).status).toBe('converged');

  expect(run(journal, 'cut.log', '200').stdout).toBe('');
  appendFileSync(join(folder, journal), '{"call":"fn","at":[0.12');
  expect(run(journal, 'cut.log', '300').stdout).toBe('');
  expect(read('cut.log').split('\n')).toHaveLength(501);

  // The last call was in flight until its line was whole.
  const text = read(journal);
  writeFileSync(join(folder, journal), text.slice(0, text.lastIndexOf('"returned"') + 14));
  writeFileSync(join(folder, 'cut.log'), read('cut.log').replace(/.*\n$/, ''));

  expect(run(journal, 'cut.log').stdout).toBe(uncut.stdout);
  expect(read('cut.log')).toBe(read('uncut.log'));
}, 30_000);

test.skipIf(process.platform !== 'linux')(
  'a file that can grow no more is a clear error, and the run goes on later',
  () => {
    const limited = [
      '-c',
      'ulimit -f 8; exec "$@"',
      'sh',
      process.execPath,
      program,
      'full.jsonl',
      '/dev/null',
    ];
    const { stderr } = spawnSync('sh', limited, { cwd: folder, encoding: 'utf8' });
    expect(stderr).toContain('The checkpoint "full.jsonl" could not be written: there is no space left');
    expect(run('full.jsonl', '/dev/null').stdout).toBe(run('', '/dev/null').stdout);
  },
  30_000,
);
