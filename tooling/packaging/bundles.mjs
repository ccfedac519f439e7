// What a user's bundler makes of the built packages: its size, and which solvers are in it.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { entriesOf, packageNames, ROOT } from '../entries.mjs';
import { refuse } from './scratch.mjs';

// Node's modules and the queue's libraries are never part of a page.
const EXTERNAL = ['node:*', 'bullmq', 'ioredis'];

export const builtAliases = () =>
  Object.fromEntries(
    packageNames().flatMap((name) =>
      entriesOf(name).map(({ specifier, stem }) => [
        specifier,
        join(ROOT, 'packages', name, `dist/${stem}.js`),
      ]),
    ),
  );

async function bundle(contents, { alias = builtAliases(), minify = false, plugins } = {}) {
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = await build({
    stdin,
    alias,
    minify,
    plugins,
    external: EXTERNAL,
    bundle: true,
    write: false,
    format: 'esm',
    target: 'es2022',
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}

const importing = (name, specifier) => `export { ${name} } from '${specifier}';`;

const kilobytesOfModule = async (contents, options) =>
  gzipSync(await bundle(contents, { ...options, minify: true }), { level: 9 }).length / 1000;

/** The size of a bundle that imports one name, minified and gzipped. */
export const kilobytesOf = (name, specifier, alias) =>
  kilobytesOfModule(importing(name, specifier), { alias });

/** What all of autodiff's calls add to a solver, in a bundle that is made with the plugin. */
export async function kilobytesOfAutodiff(alias) {
  const { autodiffPlugin } = await import(pathToFileURL(alias['@optx/autodiff-plugin']));
  const sizeOf = (contents) => kilobytesOfModule(contents, { alias, plugins: [autodiffPlugin.esbuild()] });
  const solver = importing('nvm', '@optx/vm');
  return (await sizeOf(`${solver} export * from '@optx/autodiff';`)) - (await sizeOf(solver));
}

/** [{ specifier, names }] for each distinct checked solver of the solver packages; an alias is a further name. */
async function findSolvers() {
  const found = new Map();
  for (const [specifier, file] of Object.entries(builtAliases())) {
    if (specifier.endsWith('/lean')) continue;
    for (const [name, value] of Object.entries(await import(pathToFileURL(file)))) {
      if (!value?.[Symbol.for('optx.solver')] || specifier === '@optx/optimr') continue;
      found.set(value, { specifier, names: [...(found.get(value)?.names ?? []), name] });
    }
  }
  // The shortest name stands for its aliases.
  return [...found.values()].map(({ specifier, names }) => ({
    specifier,
    names: names.sort((a, b) => a.length - b.length),
  }));
}

export async function checkShaking() {
  const solvers = await findSolvers();
  const faults = [];
  async function expectAlone(solver, beside = '') {
    const contents = `${importing(solver.names[0], solver.specifier)} ${beside}`.trim();
    const code = await bundle(contents);
    // The bundler adds a number to a name that two modules use.
    const held = solvers.filter(({ names }) =>
      new RegExp(`^var (${names.join('|')})\\d* = `, 'm').test(code),
    );
    if (held.length !== 1 || held[0] !== solver)
      faults.push(`${contents} holds ${held.map(({ names }) => names[0]).join(', ') || 'no solver'}.`);
  }
  for (const solver of solvers) await expectAlone(solver);
  for (const { names, specifier } of solvers) {
    if (/^function\* verify\d*\(/m.test(await bundle(importing(names[0], `${specifier}/lean`))))
      faults.push(`${names[0]} from ${specifier}/lean holds the verifier.`);
    if (/^var Task\d* = /m.test(await bundle(importing(names[0], specifier))))
      faults.push(`${names[0]} from ${specifier} holds the Task of protocol 1.`);
  }
  const bareEntries = Object.keys(builtAliases()).filter((specifier) => specifier.endsWith('/bare'));
  for (const bare of bareEntries)
    await expectAlone(
      solvers.find(({ names }) => names.includes('nvm')),
      `export * from '${bare}';`,
    );
  refuse(faults);
  return [`Each of ${solvers.length} solvers bundles alone, and nvm does with ${bareEntries.join(' and ')}.`];
}
