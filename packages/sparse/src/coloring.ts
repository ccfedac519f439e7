// Groups of columns that share no row, and so can be differenced in one call:
// Curtis, Powell and Reid (1974), J. Inst. Math. Appl. 13, 117.
import { compress, type Structure, transpose } from './matrix.js';

/** The columns of each colour, found greedily in their own order, which is best for a band. */
export function colorColumns(structure: Structure): Int32Array[] {
  const { height, width, starts, rows } = structure;
  const byRow = transpose(structure).structure;
  const indices = new Int32Array(width).map((_, j) => j);
  let longest = 0;
  for (let i = 0; i < height; i++) longest = Math.max(longest, byRow.starts[i + 1] - byRow.starts[i]);
  // Little could be saved, and the search would take time in the square of that row's length.
  if (longest > 0.75 * width) return Array.from(indices, (j) => indices.subarray(j, j + 1));

  const colors = new Int32Array(width);
  const barredFor = new Int32Array(width + 1).fill(-1);
  let count = 0;
  for (let j = 0; j < width; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++)
      for (let l = byRow.starts[rows[k]]; byRow.rows[l] < j; l++) barredFor[colors[byRow.rows[l]]] = j;
    while (barredFor[colors[j]] === j) colors[j]++;
    count = Math.max(count, colors[j] + 1);
  }
  const groups = compress(width, count, { rows: indices, columns: colors }).structure;
  return Array.from({ length: count }, (_, c) =>
    groups.rows.subarray(groups.starts[c], groups.starts[c + 1]),
  );
}
