// Builds all packages as the one package `optx`, for an install from a git URL: `@optx/vm` becomes `optx/vm`.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { packageNames, ROOT, sourceAliases } from './entries.mjs';
import { KEPT_APART, OUTPUT } from './output.mjs';

// Every workspace install runs `prepare` too, and has no use for this bundle.
const { npm_lifecycle_event: event, npm_execpath: client = '' } = process.env;
if (event === 'prepare' && /pnpm[^/\\]*$/.test(client)) process.exit(0);

const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file));

// npm runs `prepare` twice for one install from git, and the declarations take a while.
const sources = packageNames().flatMap((name) => filesIn(`packages/${name}/src`));
const builtAt = changedAt('dist/optimr.d.cts');
if (event === 'prepare' && sources.every((file) => changedAt(file) < builtAt)) process.exit(0);

const { build } = await import('tsup');
const { writeDeclarations } = await import('./declarations.mjs');
const inlined = sourceAliases();
const entries = Object.fromEntries(
  Object.entries(inlined).map(([specifier, source]) => [specifier.replace('@optx/', ''), source]),
);
const apart = Object.entries(KEPT_APART).flatMap(([name, modules]) =>
  Object.entries(modules).map(([stem, source]) => [`chunk-${stem}`, join(ROOT, 'packages', name, source)]),
);
const folder = join(ROOT, 'dist');
// The plugin keeps the parser out of a bundle by replacing the first of these imports, and gives copies to the file of
// the second. So neither may be merged into a shared chunk.
const keepingApart = {
  name: 'apart',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^@optx\/(autodiff\/rewrite|distributions)$/ }, ({ path }) => ({
      path: path.slice(1),
      external: true,
    })),
};
await build({
  config: false,
  entry: { ...entries, ...Object.fromEntries(apart) },
  outDir: folder,
  tsconfig: join(ROOT, 'tooling/tsconfig.source.json'),
  esbuildPlugins: [keepingApart],
  ...OUTPUT,
  clean: true,
  silent: true,
});
await writeDeclarations([{ entries, folder, inlined }]);
