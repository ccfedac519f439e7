import { basename } from 'node:path';
import { defineConfig } from 'tsup';
import { entriesOf } from './entries.mjs';

// A bundler drops an unused file whole, but within a file it keeps an import of acorn, and a class with a computed
// key. Each of these modules is built as a further entry, which gives it a file of its own.
const KEPT_APART: Record<string, Record<string, string>> = {
  autodiff: { reader: 'src/rewrite/reader.ts', 'sum-over': 'src/sum-over.ts' },
  models: { 'formula-parser': 'src/formula/parse.ts' },
  // The second entry parts Objective from the code that it shares with Optimizer.
  optimizer: { objective: 'src/objective.ts', optimizer: 'src/optimizer.ts' },
};

const name = basename(process.cwd());

export default defineConfig({
  entry: {
    ...Object.fromEntries(entriesOf(name).map(({ stem, source }) => [stem, source])),
    ...KEPT_APART[name],
  },
  format: ['esm', 'cjs'],
  target: 'es2022',
  // Subpaths share one copy of their common code, in CommonJS too.
  splitting: true,
  // Rollup then writes the CommonJS. Otherwise Sucrase does, which turns `a ?? (yield b)` into a syntax error.
  treeshake: true,
  // Users' bundlers keep each named constant as a variable, which costs them 2% in all. Terser puts in the values, and
  // leaves names, comments and functions as they are: a generator that is moved into its caller would be slow.
  minify: 'terser',
  terserOptions: {
    mangle: false,
    keep_classnames: true,
    keep_fnames: true,
    compress: { defaults: false, unused: true, reduce_vars: true, evaluate: true },
    format: { beautify: true, indent_level: 2, comments: 'all', preserve_annotations: true },
  },
  // `declarations.mjs` writes the types of all packages at once, and may be doing so now.
  clean: ['!**/*.d.{ts,cts}'],
});
