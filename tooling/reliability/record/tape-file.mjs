// Writes a problem in the form that tape.c reads.

import { boundsOf } from '../../problems/index.mjs';
import { buildTape } from '../../problems/tape.mjs';
import { CALL_CAP } from '../judge.mjs';

export function tapeFile(problem, cpuSeconds) {
  const { x0, residuals = [], terms = [] } = problem;
  const { lower, upper } = boundsOf(problem);
  const { op, left, right, value, roots, top } = buildTape(x0.length, residuals, terms);
  return [
    [CALL_CAP, cpuSeconds],
    [x0.length, roots.length, op.length, top],
    ...x0.map((x, i) => [x, lower[i], upper[i]]),
    roots,
    ...Array.from(op, (code, i) => [code, left[i], right[i], value[i]]),
  ]
    .map((row) => `${row.join(' ')}\n`)
    .join('');
}
