// Each bundler has its own way to find the module behind an import.
import { dirname } from 'node:path';
import type { UnpluginBuildContext } from 'unplugin';

type Context = UnpluginBuildContext & {
  resolve?(specifier: string, importer: string): Promise<{ id: string } | null>;
};

async function ask(
  context: Context,
  specifier: string,
  importer: string,
): Promise<string | false | undefined> {
  const native = context.getNativeBuildContext?.();
  const resolveDir = dirname(importer);
  switch (native?.framework) {
    case 'webpack':
      return native.loaderContext?.getResolve({ dependencyType: 'esm' })(resolveDir, specifier);
    case 'esbuild':
      return (await native.build.resolve(specifier, { importer, resolveDir, kind: 'import-statement' })).path;
    default:
      return (await context.resolve?.(specifier, importer))?.id;
  }
}

/** The id of an import. Nothing if there is none, which is for the bundler to report. */
export const resolve = async (
  context: Context,
  specifier: string,
  importer: string,
): Promise<string | undefined> =>
  (await ask(context, specifier, importer).catch(() => undefined)) || undefined;
