// Finds the product's methods in its source, so that the benchmark needs no build.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { sourceAliases } from '../entries.mjs';

const SOLVER = Symbol.for('optx.solver');
const SOLVER_PACKAGES = [
  'vm',
  'cg',
  'newton',
  'tn',
  'hj',
  'port',
  'lbfgs',
  'polytope',
  'powell',
  'spg',
  'sqp',
  'interior',
];

/** The exports of one package, bundled by itself so that a broken neighbour does not matter. */
export async function importPackage(name) {
  const alias = sourceAliases();
  const folder = mkdtempSync(join(tmpdir(), 'optx-reliability-'));
  const outfile = join(folder, `${name}.mjs`);
  try {
    const entryPoints = [alias[`@optx/${name}`]];
    await build({
      entryPoints,
      alias,
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
      logLevel: 'silent',
    });
    return await import(pathToFileURL(outfile));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// A method is { name, names, bounds, uses, solve(par, fn, options) }, where `names` are all that it answers to.
const solversOf = (exports) =>
  Object.entries(exports)
    .filter(([, solve]) => typeof solve === 'function' && solve[SOLVER])
    .map(([exported, solve]) => {
      const { name, aliases = [], bounds, uses } = solve[SOLVER];
      return { name, names: [exported, name, ...aliases], bounds, uses, solve };
    });

/** { solvers, skipped }: the solver packages' methods, and a line for each package that did not load. */
export async function loadSolvers() {
  const loads = await Promise.allSettled(SOLVER_PACKAGES.map(importPackage));
  const why = ({ errors, message }) => errors?.[0]?.text ?? message;
  return {
    solvers: loads.flatMap(({ value }) => (value ? solversOf(value) : [])),
    skipped: loads.flatMap(({ reason }, i) =>
      reason ? [`@optx/${SOLVER_PACKAGES[i]}: ${why(reason)}`] : [],
    ),
  };
}

/** One method of each name. */
export const distinct = (solvers) =>
  solvers.filter((solver, i) => solvers.findIndex(({ name }) => name === solver.name) === i);

const FRONT_DOORS = { auto: ['optimr', 'optimr'], leastsquares: ['lsq', 'leastSquares'] };

/** Returns find(name), which resolves to the method of that name, in any letter case. */
export function methodFinder() {
  let loading;
  return async (name) => {
    const wanted = name.toLowerCase();
    if (Object.hasOwn(FRONT_DOORS, wanted)) {
      const [source, exported] = FRONT_DOORS[wanted];
      return { name, names: [], bounds: true, solve: (await importPackage(source))[exported] };
    }
    loading ??= loadSolvers();
    const { solvers, skipped } = await loading;
    const isWanted = (candidate) => candidate.toLowerCase() === wanted;
    const found =
      solvers.find(({ names }) => isWanted(names[0])) ?? solvers.find(({ names }) => names.some(isWanted));
    if (found) return { ...found, name };
    const known = distinct(solvers).map((solver) => solver.name);
    throw new Error(
      [`no method "${name}" among auto, ${known.join(', ')}`, ...skipped].join('\nnot loaded: '),
    );
  };
}
