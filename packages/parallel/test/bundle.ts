import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build } from 'esbuild';
import { sourceAliases } from '../../../tooling/entries.mjs';

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));

export const newFolder = () => mkdtempSync(join(tmpdir(), 'optx-parallel-'));

/** Bundles fixtures from source, since a worker cannot use vitest's aliases. */
export const bundle = (names: string[], options: BuildOptions) =>
  build({
    entryPoints: names.map((name) => join(FIXTURES, name)),
    bundle: true,
    format: 'esm',
    alias: sourceAliases(),
    ...options,
  });
