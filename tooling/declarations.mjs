// Writes the packages' types. One compiler serves them all, as loading it costs more than a package's declarations do.
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { entriesOf, packageNames, ROOT, sourceAliases } from './entries.mjs';

const PACKAGES = join(ROOT, 'packages');
const EXTENSIONS = ['d.ts', 'd.cts'];

function emitInto(outDir) {
  const file = join(ROOT, 'tooling/tsconfig.source.json');
  // `pnpm typecheck` checks the types.
  const emitting = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  // Under a pattern of paths, an inferred type would be imported from a file that is no entry point.
  const paths = Object.fromEntries(Object.entries(sourceAliases()).map(([name, source]) => [name, [source]]));
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(
    file,
    { ...emitting, paths, rootDir: PACKAGES, outDir },
    ts.sys,
  );
  const { diagnostics } = ts.createProgram(fileNames, options).emit();
  if (diagnostics.length > 0)
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}

// Types have no order of execution, and the private ones behind the deprecated kit are to stay private.
const isHarmless = ({ code, message }) =>
  code === 'CYCLIC_CROSS_CHUNK_REEXPORT' || message.includes('kit.d.');

async function writeBundle({ entries, folder, inlined = {} }, declarationOf) {
  const bundle = await rollup({
    input: Object.fromEntries(Object.entries(entries).map(([stem, source]) => [stem, declarationOf(source)])),
    external: (id) => !(id.startsWith('.') || isAbsolute(id) || id in inlined),
    onwarn(warning) {
      if (!isHarmless(warning)) throw new Error(warning.message);
    },
    plugins: [
      {
        name: 'emitted',
        resolveId(id, importer) {
          if (id in inlined) return declarationOf(inlined[id]);
          return id.startsWith('.') ? join(importer, '..', id.replace(/\.js$/, '.d.ts')) : null;
        },
      },
      dts(),
    ],
  });
  for (const extension of EXTENSIONS) {
    await bundle.write({
      dir: folder,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[hash].${extension}`,
    });
  }
}

function removeStale(folder) {
  const isDeclaration = (file) => EXTENSIONS.some((extension) => file.endsWith(`.${extension}`));
  mkdirSync(folder, { recursive: true });
  for (const file of readdirSync(folder).filter(isDeclaration)) rmSync(join(folder, file));
}

/**
 * A bundle is `{ entries, folder, inlined }`: its sources by the names of their outputs, where those go, and the
 * sources of the specifiers that it takes in instead of importing.
 */
export async function writeDeclarations(bundles) {
  const emitted = mkdtempSync(join(tmpdir(), 'optx-types-'));
  const declarationOf = (source) => join(emitted, relative(PACKAGES, source)).replace(/\.ts$/, '.d.ts');
  try {
    emitInto(emitted);
    for (const bundle of bundles) {
      removeStale(bundle.folder);
      await writeBundle(bundle, declarationOf);
    }
  } finally {
    rmSync(emitted, { recursive: true });
  }
}

const bundleOf = (name) => ({
  entries: Object.fromEntries(entriesOf(name).map(({ stem, source }) => [stem, source])),
  folder: join(PACKAGES, name, 'dist'),
});

if (process.argv[1] === fileURLToPath(import.meta.url)) await writeDeclarations(packageNames().map(bundleOf));
