// Polishes returned points and adds each verified local minimum that is new to problems/minima.json.
//
//   node minima.mjs POINTS
//
// POINTS is a file written by the --points option of record.mjs or run.mjs.
import { readFileSync, writeFileSync } from 'node:fs';
import { isLeastSquares, loadProblems } from '../../problems/index.mjs';
import { prepare } from '../judge.mjs';
import { isStrictMinimum, polish } from './polish.mjs';

const pointsFile = process.argv[2];
const minimaFile = new URL('../../problems/minima.json', import.meta.url);
const problems = new Map(loadProblems().map((problem) => [problem.name, problem]));
const minima = JSON.parse(readFileSync(minimaFile, 'utf8'));
const same = (f, m) => Math.abs(f - m) <= 1e-8 * Math.abs(m) + 1e-18;

/** The value of the minimum that polishing leads to, if any. A sum of squares at zero needs no further proof. */
function minimumNear(problem, par) {
  const x = polish(problem, par);
  const f = prepare(problem).fn(x);
  if (isLeastSquares(problem) && f < 1e-20) return 0;
  return isStrictMinimum(problem, x) ? Number(f.toPrecision(13)) : undefined;
}

for (const line of readFileSync(pointsFile, 'utf8').trim().split('\n')) {
  const { problem: name, par } = JSON.parse(line);
  if (!par?.every(Number.isFinite)) continue;
  const problem = problems.get(name);
  const objective = name.split('/').slice(0, 2).join('/'); // the starts of one objective share its minima
  minima[objective] ??= [];
  const known = minima[objective];
  const isKnown = (f) => known.some((m) => same(f, m));
  if (isKnown(prepare(problem).fn(par))) continue;
  const m = minimumNear(problem, par);
  if (m === undefined || isKnown(m)) continue;
  known.push(m);
  console.log(`${objective}: ${m}`);
}

const lines = Object.keys(minima)
  .sort()
  .map((key) => `  "${key}": [${minima[key].sort((a, b) => a - b).join(', ')}]`);
writeFileSync(minimaFile, `{\n${lines.join(',\n')}\n}\n`);
