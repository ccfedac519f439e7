// esbuild hands a plugin the file as it is on disk, so its types and JSX must be taken out first.
import { SourceMap, type SourceMapping } from 'node:module';
import { extname } from 'node:path';
import type { DecodedSourceMap, SourceMapSegment } from 'magic-string';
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
  // Only another plugin could compile it.
  if (/^\.(vue|svelte)$/.test(extension)) return undefined;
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

/** A map into the JavaScript of `asJavaScript`, carried on into the file. unplugin joins no maps for esbuild. */
export function mapThrough(map: DecodedSourceMap, earlier: string): DecodedSourceMap {
  const payload = JSON.parse(earlier);
  const lookup = new SourceMap(payload);
  const carried = ([at, , line = 0, column = 0]: SourceMapSegment): SourceMapSegment[] => {
    const { generatedLine, originalLine, originalColumn } = lookup.findEntry(line, column) as SourceMapping;
    return generatedLine === line ? [[at, 0, originalLine, originalColumn]] : [];
  };
  const { sources, sourcesContent } = payload;
  return { ...map, sources, sourcesContent, mappings: map.mappings.map((row) => row.flatMap(carried)) };
}
