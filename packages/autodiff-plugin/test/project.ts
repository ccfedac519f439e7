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
import { entriesOf, manifestOf } from '../../../tooling/entries.mjs';
import { autodiffPlugin } from '../src/index.js';

function withDependencies(names, found = new Set<string>()) {
  for (const name of names.filter((each) => !found.has(each))) {
    const needed = Object.keys(manifestOf(name).dependencies ?? {}).flatMap((each) =>
      each.split('@optx/').slice(1),
    );
    withDependencies(needed, found.add(name));
  }
  return found;
}

export async function createProject(packages = ['autodiff', 'vm']) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'optx-plugin-')));
  const write = (files) => {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), text);
    }
  };
  for (const name of withDependencies(packages)) {
    const { exports, type, sideEffects } = manifestOf(name);
    write({ [`node_modules/@optx/${name}/package.json`]: JSON.stringify({ exports, type, sideEffects }) });
    await esbuild({
      entryPoints: entriesOf(name).map(({ source }) => source),
      outdir: join(root, `node_modules/@optx/${name}/dist`),
      external: ['@optx/*'],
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
  /** The path of a bundle, minified by all but Rollup. A warning is an error. */
  async function bundle(bundler, entry, options = {}) {
    const outfile = join(root, `out/${builds++}/bundle.mjs`);
    await BUNDLERS[bundler](join(root, entry), outfile, [autodiffPlugin[bundler](options)], root);
    return outfile;
  }
  return { root, write, bundle, remove: () => rmSync(root, { recursive: true }) };
}

/** Rollup finds no packages by itself. */
const findingPackages = (root) => ({
  name: 'packages',
  resolveId(id) {
    const [scope, name, entry = 'index'] = id.split('/');
    const file = { '@optx': `@optx/${name}/dist/${entry}.js`, 'gl-matrix': 'gl-matrix/esm/index.js' }[scope];
    return file && { id: join(root, 'node_modules', file), moduleSideEffects: false };
  },
});

const onwarn = ({ code, message }) => {
  // That one tells only how busy the machine is.
  if (code !== 'PLUGIN_TIMINGS') throw new Error(message);
};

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
        rollupOptions: { input, onwarn, output: { entryFileNames: 'bundle.mjs' } },
      },
    }),
  async rollup(input, file, plugins, root) {
    await (await rollup({ input, onwarn, plugins: [plugins, findingPackages(root)] })).write({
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
      performance: false,
      devtool: 'source-map',
      context,
      entry,
      output,
      plugins,
    });
    if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));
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
