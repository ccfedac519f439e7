// esbuild hands a plugin the file as it is on disk, so its types and JSX must be taken out first.
import { extname } from 'node:path';
import type { UnpluginBuildContext } from 'unplugin';

// What esbuild's own reading of a file depends on, beside the tsconfig.json that it finds by itself.
const READING =
  'absWorkingDir loader tsconfig tsconfigRaw jsx jsxDev jsxFactory jsxFragment jsxImportSource jsxSideEffects';

/** A file as plain JavaScript, with its source map. Nothing if it is that already. */
export async function asJavaScript(
  context: UnpluginBuildContext,
  file: string,
): Promise<{ code: string; map: string } | undefined> {
  const native = context.getNativeBuildContext?.();
  if (native?.framework !== 'esbuild') return undefined;
  const { esbuild, initialOptions } = native.build;
  const extension = extname(file);
  if (/^\.[cm]?js$/.test(extension) && (initialOptions.loader?.[extension] ?? 'js') === 'js')
    return undefined;
  const { outputFiles } = await esbuild.build({
    ...Object.fromEntries(
      Object.entries(initialOptions).filter(([name]) => READING.split(' ').includes(name)),
    ),
    entryPoints: [file],
    outfile: `${file}.js`,
    // The parser knows no decorators.
    supported: { decorators: false },
    sourcemap: 'external',
    write: false,
    logLevel: 'silent',
  });
  const [map, code] = outputFiles.map(({ text }) => text);
  return { code, map };
}
