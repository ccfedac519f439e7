// Holds the imports to the layers of docs/architecture.md, and the top level to its few entries.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';
import { manifestOf, packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { refuse, run } from './scratch.mjs';

/** A front end may import those after it, and any other package. The rest import core alone. */
const FRONT_ENDS = ['fit', 'optimizer', 'optimr'];

const TOP_LEVEL = [
  'packages',
  'tooling',
  'docs',
  'pnpm-workspace.yaml',
  'pnpm-lock.yaml',
  'turbo.json',
  'package.json',
  'tsconfig.base.json',
  'README.md',
  'LICENSE',
];

function mayImport(from, to) {
  if (!FRONT_ENDS.includes(from)) return to === 'core' && from !== 'core';
  return !FRONT_ENDS.includes(to) || FRONT_ENDS.indexOf(to) > FRONT_ENDS.indexOf(from);
}

const packageOf = (specifier) => specifier.match(/^(@[^/]+\/)?[^/]+/)[0];

function faultsOf(name) {
  const source = join(ROOT, 'packages', name, 'src');
  const declared = Object.keys(manifestOf(name).dependencies ?? {});
  const entries = sourceAliases();
  const used = new Set();
  const faults = declared
    .filter((other) => other.startsWith('@optx/') && !mayImport(name, other.replace('@optx/', '')))
    .map((other) => `${name} depends on ${other}, which is not below it.`);
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'));
  for (const file of files.map((each) => join(source, each))) {
    for (const { fileName: specifier } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      const blame = (why) => faults.push(`${relative(ROOT, file)} imports ${specifier}, ${why}.`);
      used.add(packageOf(specifier));
      if (specifier.startsWith('.')) {
        if (!resolve(dirname(file), specifier).startsWith(source + sep)) blame('from outside its package');
      } else if (!declared.includes(packageOf(specifier))) {
        if (!specifier.startsWith('node:') || !['parallel', 'queue'].includes(name))
          blame('which is not a dependency');
      } else if (specifier.startsWith('@optx/') && !entries[specifier]) blame('which is not an entry point');
    }
  }
  const unused = declared.filter((other) => other.startsWith('@optx/') && !used.has(other));
  return [...faults, ...unused.map((other) => `${name} depends on ${other}, but never imports it.`)];
}

export async function checkLayers() {
  const tracked = (await run('git', ['ls-tree', '--name-only', 'HEAD'], ROOT)).trim().split('\n');
  const strays = tracked.filter((name) => !name.startsWith('.') && !TOP_LEVEL.includes(name));
  refuse([
    ...packageNames().flatMap(faultsOf),
    ...strays.map((name) => `${name} does not belong at the top level.`),
  ]);
}
