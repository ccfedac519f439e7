import { basename } from 'node:path';
import { defineConfig } from 'tsup';
import { entriesOf } from './entries.mjs';
import { KEPT_APART, OUTPUT } from './output.mjs';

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
