// Finds out whether an export is a namespace, as gl-matrix's `vec3` is. A copy must then name its members as the
// original does, or the bundler would keep them all.
import { readFile } from 'node:fs/promises';
import { fileOf } from './reach.js';

/** The file may still be TypeScript, so it is searched and not parsed. */
function namespacesOf(text: string): string[] {
  const named = (verb: string) =>
    Array.from(text.matchAll(new RegExp(`^${verb}\\s*\\*\\s*as\\s+([\\w$]+)`, 'gm')), ([, name]) => name);
  const imported = named('import');
  const passedOn = Array.from(text.matchAll(/^export\s*\{([^}]*)\}(?!\s*from)/gm))
    .flatMap(([, list]) => list.split(','))
    .map((entry) => entry.trim().split(/\s+as\s+/))
    .flatMap(([local, exported = local]) => (imported.includes(local) ? [exported] : []));
  return [...named('export'), ...passedOn];
}

/** The names of the namespaces that a module exports. None if it is no file. */
export const namespacesIn = async (id: string | undefined): Promise<string[]> =>
  id ? readFile(fileOf(id), 'utf8').then(namespacesOf, () => []) : [];
