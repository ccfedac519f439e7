// Installs the packages outside the checkout, and there compiles and runs the programs of consumer/.
import { ok } from 'node:assert';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { sourceAliases } from '../entries.mjs';
import { gitName } from './imports.mjs';
import { followGitInstall } from './pages.mjs';
import { install, outsideEnvironment, run, tool } from './scratch.mjs';

const COMPILER_OPTIONS = {
  module: 'NodeNext',
  target: 'ES2022',
  lib: ['ES2022', 'DOM'],
  types: [],
  strict: true,
};

// The queue's types rest on those of ioredis, which need Node's. The other packages must do without.
const NODE_TYPES = '@types/node@20';

const consumer = (name) => readFileSync(new URL(`consumer/${name}.ts`, import.meta.url), 'utf8');

/** A program that loads each of these entry points. */
const loading = (specifiers) =>
  specifiers
    .map(
      (specifier, i) =>
        `import * as entry${i} from '${specifier}';\nif (Object.keys(entry${i}).length === 0) throw new Error('${specifier} is empty');`,
    )
    .join('\n');

/** Type-checks and runs each of { name: source }, as ESM and as CommonJS. */
async function exercise(project, programs) {
  const files = Object.entries(programs).flatMap(([name, source]) =>
    ['mts', 'cts'].map((extension) => {
      writeFileSync(join(project, `${name}.${extension}`), source);
      return `${name}.${extension}`;
    }),
  );
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS, files }));
  await run(tool('tsc'), ['-p', '.'], project);
  for (const file of files)
    await run(process.execPath, [file.replace(/ts$/, 'js')], project, outsideEnvironment());
}

/** Bundles a program with the installed plugin, and runs it where it may not make code. */
async function exerciseBundled(project, source, plugin) {
  const { autodiffPlugin } = createRequire(join(project, 'package.json'))(plugin);
  const [entry, outfile] = [join(project, 'app.ts'), join(project, 'app-bundle.mjs')];
  writeFileSync(entry, source);
  const plugins = [autodiffPlugin.esbuild()];
  await build({ entryPoints: [entry], outfile, plugins, bundle: true, minify: true, format: 'esm' });
  ok(!readFileSync(outfile, 'utf8').includes('Unexpected token'), 'The bundle holds a parser.');
  await run(process.execPath, ['--disallow-code-generation-from-strings', outfile], project);
}

/** Gives vm a core of its own. TypeScript merges copies of one version, so this one gets another. */
function nestSecondCore(project) {
  const nested = join(project, 'node_modules/@optx/vm/node_modules/@optx/core');
  cpSync(join(project, 'node_modules/@optx/core'), nested, { recursive: true });
  const manifest = JSON.parse(readFileSync(join(nested, 'package.json'), 'utf8'));
  writeFileSync(join(nested, 'package.json'), JSON.stringify({ ...manifest, version: '1.999.0' }));
}

export async function checkTarballInstalls({ scratch }) {
  await exercise(await scratch.project('small', await scratch.tarballs(['core', 'vm'])), {
    solver: consumer('one-solver'),
  });
  const all = await scratch.project('all', [...(await scratch.tarballs()), NODE_TYPES]);
  await exercise(all, { job: consumer('main-job'), entries: loading(Object.keys(sourceAliases())) });
  await exerciseBundled(all, consumer('bundled'), '@optx/autodiff-plugin');
  nestSecondCore(all);
  await exercise(all, { cores: consumer('two-cores') });
}

export async function checkGitInstall({ scratch }) {
  const project = await followGitInstall(scratch);
  // The libraries of the queue and of the plugin are optional peers. An app may have an older ioredis than ours.
  await install(project, ['bullmq@6', 'ioredis@5', 'unplugin@3', 'magic-string@1', NODE_TYPES]);
  const renamed = (source) => source.replace(/(?<=')@optx\/[^' ]+/g, gitName);
  await exercise(project, {
    job: renamed(consumer('main-job')),
    solver: renamed(consumer('one-solver')),
    entries: renamed(loading(Object.keys(sourceAliases()))),
  });
  await exerciseBundled(project, renamed(consumer('bundled')), 'optx/autodiff-plugin');
}
