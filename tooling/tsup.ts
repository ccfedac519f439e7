import { basename } from 'node:path';
import { defineConfig } from 'tsup';
import { entriesOf } from './entries.mjs';
import { OUTPUT } from './output.mjs';

// A bundler drops an unused file whole, but within a file it keeps an import of acorn, and a class with a computed
// key. Each of these modules is built as a further entry, which gives it a file of its own.
const KEPT_APART: Record<string, Record<string, string>> = {
  autodiff: { 'sum-over': 'src/sum-over.ts' },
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
  // The plugin knows this import by its name, and keeps the parser out of a bundle by replacing it.
  external: ['@optx/autodiff/rewrite'],
  ...OUTPUT,
  // `declarations.mjs` writes the types of all packages at once, and may be doing so now.
  clean: ['!**/*.d.{ts,cts}'],
});
