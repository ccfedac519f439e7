// Builds all packages as the one package `optx`, for an install from a git URL: `@optx/vm` becomes `optx/vm`.
import { join } from 'node:path';
import { ROOT, sourceAliases } from './entries.mjs';

// Every workspace install runs `prepare` too, and has no use for this bundle.
const { npm_lifecycle_event: event, npm_execpath: client = '' } = process.env;
if (event === 'prepare' && /pnpm[^/\\]*$/.test(client)) process.exit(0);

const { build } = await import('tsup');
await build({
  config: false,
  entry: Object.fromEntries(
    Object.entries(sourceAliases()).map(([specifier, source]) => [specifier.replace('@optx/', ''), source]),
  ),
  outDir: join(ROOT, 'dist'),
  tsconfig: join(ROOT, 'tooling/tsconfig.source.json'),
  format: ['esm', 'cjs'],
  target: 'es2022',
  // All entries share one copy of core, in CommonJS too.
  splitting: true,
  // Rollup then writes the CommonJS. Otherwise Sucrase does, which turns `a ?? (yield b)` into a syntax error.
  treeshake: true,
  clean: true,
  silent: true,
  dts: { compilerOptions: { ignoreDeprecations: '6.0', baseUrl: join(ROOT, 'tooling') } },
});
