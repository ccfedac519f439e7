// Finds out whether an export is a namespace, as gl-matrix's `vec3` is. A copy must then name its members as the
// original does, or the bundler would keep them all.
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { UnpluginBuildContext } from 'unplugin';
import { fileOf } from './reach.js';

type Context = UnpluginBuildContext & {
  resolve?(specifier: string, importer: string): Promise<{ id: string } | null>;
};

/** The file of an import. esbuild keeps such a namespace whole in any case, so it is not asked. */
async function resolve(
  context: Context,
  specifier: string,
  importer: string,
): Promise<string | false | undefined> {
  const native = context.getNativeBuildContext?.();
  if (native?.framework !== 'webpack') return (await context.resolve?.(specifier, importer))?.id;
  return native.loaderContext?.getResolve({ dependencyType: 'esm' })(dirname(importer), specifier);
}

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

/** The names of the namespaces that an import exports. */
export async function namespacesBehind(
  context: Context,
  specifier: string,
  importer: string,
): Promise<string[]> {
  try {
    const id = await resolve(context, specifier, importer);
    return id ? namespacesOf(await readFile(fileOf(id), 'utf8')) : [];
  } catch {
    // It is no file, or the bundler will report it.
    return [];
  }
}
