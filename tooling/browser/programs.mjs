import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The path of the first of these programs on PATH. If there is none, it says that the tests which need
 * it are skipped and returns undefined; with CI=true it throws, so that CI never skips in silence.
 */
export function findProgram(names) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  const found = names
    .flatMap((name) => folders.map((folder) => join(folder, name + suffix)))
    .find(existsSync);
  if (found) return found;
  if (process.env.CI === 'true')
    throw new Error(`${names[0]} is not on PATH, and CI must not skip its tests.`);
  // Not console.warn: vitest drops what a wholly skipped file logs.
  process.stderr.write(`Skipped the tests that need ${names[0]}: it is not on PATH.\n`);
  return undefined;
}
