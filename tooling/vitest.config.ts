import { defineConfig } from 'vitest/config';
import { ROOT, sourceAliases } from './entries.mjs';

export default defineConfig({
  root: ROOT,
  resolve: {
    alias: Object.entries(sourceAliases()).map(([specifier, source]) => ({
      find: new RegExp(`^${specifier}$`),
      replacement: source,
    })),
  },
  test: {
    include: ['packages/*/test/**/*.test.ts', 'tooling/**/*.test.ts', 'docs/**/*.test.ts'],
    // The packages keep no module state, so test files can share their imports.
    isolate: false,
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    testTimeout: 60_000,
  },
});
