// A package's `exports` is the one list of its entry points: builds, aliases and checks derive from it.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const packageNames = () => readdirSync(join(ROOT, 'packages'));

export const manifestOf = (name) =>
  JSON.parse(readFileSync(join(ROOT, 'packages', name, 'package.json'), 'utf8'));

/** [{ specifier: '@optx/core/kit', stem: 'kit', source: '…/src/kit.ts' }] for one package. */
export const entriesOf = (name) =>
  Object.entries(manifestOf(name).exports).map(([subpath, target]) => {
    const stem = basename(target.import, '.js');
    const source = join(ROOT, 'packages', name, 'src', `${stem}.ts`);
    return { specifier: `@optx/${name}${subpath.slice(1)}`, stem, source };
  });

/** { specifier: source file } for every entry point, so that tools can run without a build. */
export const sourceAliases = () =>
  Object.fromEntries(packageNames().flatMap((name) => entriesOf(name).map((e) => [e.specifier, e.source])));
