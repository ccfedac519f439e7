// Holds the imports to the layers of docs/architecture.md, and the top level to its few entries.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';
import { manifestOf, packageNames, ROOT, sourceAliases } from '../entries.mjs';
import { refuse, run } from './scratch.mjs';

/** A front end may import those after it, and any other package. The rest import the base packages alone. */
const FRONT_ENDS = ['mixed', 'models', 'fit', 'optimizer', 'optimr', 'tune'];
/** A base package may import those after it. */
const BASE = ['constraints', 'sparse', 'core'];

/** Within core, a file may import from its own folder and from those before it. Entry points come last. */
const CORE_LAYERS = [
  ...[
    'errors.ts',
    'par-types.ts',
    'result-types.ts',
    'types.ts',
    'math',
    'linalg',
    'problem',
    'contract',
    'evaluate',
    'derivatives',
    'context',
    'search',
  ],
  ...['verify', 'run', 'warm', 'tools', 'compat'],
];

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
  if (from === 'autodiff-plugin') return to === 'autodiff';
  if (!FRONT_ENDS.includes(from)) return BASE.indexOf(to) > BASE.indexOf(from);
  return !FRONT_ENDS.includes(to) || FRONT_ENDS.indexOf(to) > FRONT_ENDS.indexOf(from);
}

const packageOf = (specifier) => specifier.match(/^(@[^/]+\/)?[^/]+/)[0];

function layerOf(source, file) {
  const layer = CORE_LAYERS.indexOf(relative(source, file).split(sep)[0]);
  return layer < 0 ? CORE_LAYERS.length : layer;
}

/** One circle of imports, types included, as a list of files; or nothing. */
function findCircle(imports) {
  const cleared = new Set();
  const visit = (path) => {
    const file = path.at(-1);
    if (path.indexOf(file) < path.length - 1) return path.slice(path.indexOf(file));
    if (cleared.has(file)) return undefined;
    for (const next of imports.get(file) ?? []) {
      const circle = visit([...path, next]);
      if (circle) return circle;
    }
    cleared.add(file);
    return undefined;
  };
  return [...imports.keys()].map((file) => visit([file])).find(Boolean);
}

function faultsOf(name) {
  const source = join(ROOT, 'packages', name, 'src');
  const { dependencies, peerDependencies } = manifestOf(name);
  const declared = Object.keys({ ...dependencies, ...peerDependencies });
  const entries = sourceAliases();
  const used = new Set();
  const faults = declared
    .filter((other) => other.startsWith('@optx/') && !mayImport(name, other.replace('@optx/', '')))
    .map((other) => `${name} depends on ${other}, which is not below it.`);
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = new Map();
  for (const file of files.map((each) => join(source, each))) {
    imports.set(file, []);
    for (const { fileName: specifier } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      const blame = (why) => faults.push(`${relative(ROOT, file)} imports ${specifier}, ${why}.`);
      used.add(packageOf(specifier));
      if (specifier.startsWith('.')) {
        const target = resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));
        imports.get(file).push(target);
        if (!target.startsWith(source + sep)) blame('from outside its package');
        if (name === 'core' && layerOf(source, target) > layerOf(source, file))
          blame('which is in a later layer');
      } else if (specifier === '@optx/core/kit') {
        blame('which is kept for old programs only');
      } else if (name === 'autodiff' && specifier === '@optx/autodiff/rewrite') {
        imports.get(file).push(entries[specifier]);
      } else if (!declared.includes(packageOf(specifier))) {
        if (!specifier.startsWith('node:') || !['parallel', 'queue', 'autodiff-plugin'].includes(name))
          blame('which is not a dependency');
      } else if (specifier.startsWith('@optx/') && !entries[specifier]) blame('which is not an entry point');
    }
  }
  const circle = findCircle(imports);
  if (circle)
    faults.push(`These import one another: ${circle.map((file) => relative(ROOT, file)).join(' → ')}.`);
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
