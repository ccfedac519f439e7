// An application in a temporary folder, with optx installed as it is built, and its bundle from each bundler.
import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { build as esbuild } from 'esbuild';
import { rollup } from 'rollup';
import { build as vite } from 'vite';
import webpack from 'webpack';
import { entriesOf, manifestOf, sourceAliases } from '../../../tooling/entries.mjs';
import { autodiffPlugin } from '../src/index.js';

export async function createProject() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'optx-plugin-')));
  const write = (files) => {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), text);
    }
  };
  for (const name of ['autodiff', 'vm']) {
    const { exports, type, sideEffects } = manifestOf(name);
    write({ [`node_modules/@optx/${name}/package.json`]: JSON.stringify({ exports, type, sideEffects }) });
    await esbuild({
      entryPoints: entriesOf(name).map(({ source }) => source),
      outdir: join(root, `node_modules/@optx/${name}/dist`),
      alias: Object.fromEntries(
        Object.entries(sourceAliases()).filter(([from]) => !from.includes('autodiff')),
      ),
      external: ['@optx/autodiff/rewrite'],
      bundle: true,
      splitting: true,
      format: 'esm',
    });
  }
  for (const name of ['three', 'gl-matrix'])
    symlinkSync(
      join(import.meta.dirname, '../node_modules', name),
      join(root, 'node_modules', name),
      'junction',
    );

  let builds = 0;
  /** The path of a bundle, minified by all but Rollup. With `options` false it is made without the plugin. */
  async function bundle(bundler, entry, options = {}) {
    const outfile = join(root, `out/${builds++}/bundle.mjs`);
    await BUNDLERS[bundler](
      join(root, entry),
      outfile,
      options ? [autodiffPlugin[bundler](options)] : [],
      root,
    );
    return outfile;
  }
  return { root, write, bundle, remove: () => rmSync(root, { recursive: true }) };
}

/** Rollup finds no packages by itself. */
const findingPackages = (root) => ({
  name: 'packages',
  resolveId(id) {
    const file = { '@optx/autodiff': 'dist/index.js', 'gl-matrix': 'esm/index.js' }[id];
    return file && { id: join(root, 'node_modules', id, file), moduleSideEffects: false };
  },
});

export const BUNDLERS = {
  vite: (input, outfile, plugins, root) =>
    vite({
      configFile: false,
      root,
      logLevel: 'warn',
      plugins,
      build: {
        outDir: dirname(outfile),
        sourcemap: true,
        rollupOptions: { input, output: { entryFileNames: 'bundle.mjs' } },
      },
    }),
  async rollup(input, file, plugins, root) {
    await (await rollup({ input, plugins: [plugins, findingPackages(root)] })).write({
      file,
      sourcemap: true,
    });
  },
  esbuild: (input, outfile, plugins) =>
    esbuild({
      entryPoints: [input],
      outfile,
      plugins,
      bundle: true,
      minify: true,
      sourcemap: true,
      format: 'esm',
    }),
  async webpack(entry, outfile, plugins, context) {
    const output = { path: dirname(outfile), filename: 'bundle.mjs' };
    const stats = await promisify(webpack)({
      mode: 'production',
      devtool: 'source-map',
      context,
      entry,
      output,
      plugins,
    });
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  },
};

/** What a bundle prints, as JSON. It may not use `eval`. */
export const run = (file) =>
  JSON.parse(
    execFileSync(
      process.execPath,
      ['--disallow-code-generation-from-strings', '--enable-source-maps', file],
      {
        encoding: 'utf8',
      },
    ),
  );

export const textOf = (file) => readFileSync(file, 'utf8');
