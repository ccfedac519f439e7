import { basename } from 'node:path';
import { defineConfig } from 'tsup';
import { entriesOf } from './entries.mjs';

export default defineConfig({
  entry: Object.fromEntries(entriesOf(basename(process.cwd())).map(({ stem, source }) => [stem, source])),
  format: ['esm', 'cjs'],
  target: 'es2022',
  // Subpaths share one copy of their common code, in CommonJS too.
  splitting: true,
  // Rollup then writes the CommonJS. Otherwise Sucrase does, which turns `a ?? (yield b)` into a syntax error.
  treeshake: true,
  // `declarations.mjs` writes the types of all packages at once, and may be doing so now.
  clean: ['!**/*.d.{ts,cts}'],
});
