// The part of the benchmark that CI runs: every method on the small problems, against a committed baseline.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadProblems } from '../problems/index.mjs';
import { distinct, loadSolvers, methodFinder } from './methods.mjs';
import { score } from './score.mjs';

const BASELINE = new URL('baseline.json', import.meta.url);
const FAULTS = ['falseSuccess', 'flatSuccess', 'falseAlarm', 'outside', 'threw', 'misreport'];
// Keeps the direct searches, whose cost grows fastest with size, to a second or so each.
const MOST_PARAMETERS = 6;

const quickProblems = () =>
  loadProblems({ sets: ['mgh', 'bounded'] }).filter(
    ({ name, x0 }) => x0.length <= MOST_PARAMETERS && !/x100?$/.test(name),
  );

// A method that uses only values would repeat its run if it were given derivatives.
const modesOf = ({ uses }) => (uses === 'values' ? ['values'] : ['values', 'hessian']);

/** { 'method mode': { solved, ...faults } } */
async function measure() {
  const { solvers, skipped } = await loadSolvers();
  if (skipped.length > 0) throw new Error(`not loaded: ${skipped.join('; ')}`);
  const find = methodFinder();
  const auto = await find('auto');
  const entries = [
    ...['values', 'gradient', 'hessian'].map((mode) => [auto, mode]),
    [await find('leastSquares'), 'residuals'],
    ...distinct(solvers).flatMap((solver) => modesOf(solver).map((mode) => [solver, mode])),
  ];
  const problems = quickProblems();
  return Object.fromEntries(
    entries.map(([method, mode]) => {
      const counts = score(method, problems, { mode });
      return [
        `${method.name} ${mode}`,
        Object.fromEntries(['solved', ...FAULTS].map((key) => [key, counts[key]])),
      ];
    }),
  );
}

/** A line for each way in which `now` is worse than `baseline`, or cannot be compared with it. */
export function losses(baseline, now) {
  return Object.keys({ ...baseline, ...now }).flatMap((entry) => {
    const [before, after] = [baseline[entry], now[entry]];
    if (!before) return [`${entry}: not in the baseline; add it with --quick --update`];
    if (!after) return [`${entry}: no longer runs`];
    const worse = FAULTS.filter((key) => after[key] > before[key]);
    if (after.solved < before.solved) worse.unshift('solved');
    return worse.map((key) => `${entry}: ${key} went from ${before[key]} to ${after[key]}`);
  });
}

/** Compares with the baseline, or rewrites it. Resolves to false if a method has lost ground. */
export async function runQuick({ update }) {
  const now = await measure();
  if (update) {
    const lines = Object.entries(now).map(([entry, counts]) => `  "${entry}": ${JSON.stringify(counts)}`);
    writeFileSync(BASELINE, `{\n${lines.join(',\n')}\n}\n`);
  }
  const lost = losses(JSON.parse(readFileSync(BASELINE, 'utf8')), now);
  console.log(lost.join('\n') || `No ground lost in ${Object.keys(now).length} runs of the quick problems.`);
  return lost.length === 0;
}
