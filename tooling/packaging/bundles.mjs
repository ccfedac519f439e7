// What a user's bundler makes of the built packages: its size, and which solvers are in it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { entriesOf, packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { refuse } from './scratch.mjs';

const BUDGETS = new URL('budgets.json', import.meta.url);
// What --update leaves between a size and its ceiling, so that a small fix needs no new budget.
const HEADROOM = 1.05;
// dist joins modules, so names minify differently, and esbuild keeps a few unused constants such as `2 * N`.
const NOISE = { share: 1.01, kilobytes: 0.12 };

const builtAliases = () =>
  Object.fromEntries(
    packageNames().flatMap((name) =>
      entriesOf(name).map(({ specifier, stem }) => [
        specifier,
        join(ROOT, 'packages', name, `dist/${stem}.js`),
      ]),
    ),
  );

async function bundle(contents, { alias = builtAliases(), minify = false } = {}) {
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = await build({
    stdin,
    alias,
    minify,
    bundle: true,
    write: false,
    format: 'esm',
    target: 'es2022',
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}

const importing = (name, specifier) => `export { ${name} } from '${specifier}';`;

const kilobytesOf = async (contents, alias) =>
  gzipSync(await bundle(contents, { alias, minify: true }), { level: 9 }).length / 1000;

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

export async function checkSizes({ update }) {
  const budgets = JSON.parse(readFileSync(BUDGETS, 'utf8'));
  const faults = [];
  const lines = [];
  for (const { specifier, names } of await findSolvers()) {
    if (names.some((name) => budgets[name])) continue;
    if (update) budgets[names[0]] = { from: specifier };
    else faults.push(`${names[0]} has no budget: run "pnpm packaging sizes --update".`);
  }
  for (const [name, budget] of Object.entries(budgets)) {
    const exported = importing(name.replace('lean ', ''), budget.from);
    const size = await kilobytesOf(exported);
    const fromSource = await kilobytesOf(exported, sourceAliases());
    const shown = `${size.toFixed(1)} kB`;
    if (update) budget.ceiling = Math.ceil(size * HEADROOM * 10) / 10;
    if (!(size <= budget.ceiling))
      faults.push(`${name} is ${shown}, over its ceiling of ${budget.ceiling} kB.`);
    if (size > fromSource * NOISE.share + NOISE.kilobytes)
      faults.push(
        `${name} is ${shown} from dist, but ${fromSource.toFixed(1)} kB from source: an unused statement lacks @__PURE__.`,
      );
    const verdict =
      budget.target && `${size > budget.target ? 'MISSES' : 'meets'} its target of ${budget.target} kB`;
    lines.push(`${name.padEnd(15)}${shown.padStart(8)}  ${verdict ?? ''}`.trimEnd());
  }
  if (update) {
    const rows = Object.entries(budgets).map(
      ([name, budget]) => `  "${name}": ${JSON.stringify(budget, null, 1).replace(/\s+/g, ' ')}`,
    );
    writeFileSync(BUDGETS, `{\n${rows.join(',\n')}\n}\n`);
  }
  if (faults.length > 0) refuse([...lines, ...faults]);
  return lines;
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
