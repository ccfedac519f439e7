// A package's `exports` is the one list of its entry points: builds, aliases and checks derive from it.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const packageNames = (root = ROOT) => readdirSync(join(root, 'packages'));

export const manifestOf = (name, root = ROOT) =>
  JSON.parse(readFileSync(join(root, 'packages', name, 'package.json'), 'utf8'));

/** [{ specifier: '@optx/core/kit', stem: 'kit', source: '…/src/kit.ts' }] for one package. */
export const entriesOf = (name, root = ROOT) =>
  Object.entries(manifestOf(name, root).exports).map(([subpath, target]) => {
    const stem = basename(target.import, '.js');
    const source = join(root, 'packages', name, 'src', `${stem}.ts`);
    return { specifier: `@optx/${name}${subpath.slice(1)}`, stem, source };
  });

/** { specifier: source file } for every entry point, so that tools can run without a build. */
export const sourceAliases = (root = ROOT) =>
  Object.fromEntries(
    packageNames(root).flatMap((name) => entriesOf(name, root).map((e) => [e.specifier, e.source])),
  );

/** Lets the programs in `folder` import the built packages, and Node's types. */
export function linkPackages(folder) {
  const link = (from, name) => {
    const path = join(folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(ROOT, from), path, 'junction');
  };
  for (const name of packageNames()) link(`packages/${name}`, `@optx/${name}`);
  for (const name of ['@types/node', 'mathjs']) link(`node_modules/${name}`, name);
}
