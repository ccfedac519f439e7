import { compress, multiplySymmetric } from '../src/index.js';

/** The n × n matrix with these entries, each [row, column, value]. Repeated ones are summed. */
export function matrixOf(n, entries) {
  const { structure, places } = compress(n, n, {
    rows: entries.map((e) => e[0]),
    columns: entries.map((e) => e[1]),
  });
  const values = new Float64Array(structure.rows.length);
  for (const [k, entry] of entries.entries()) values[places[k]] += entry[2];
  return { structure, values };
}

/** The largest change in the matrix and in b, relative to each entry, for which x solves the equations (Oettli and Prager). */
export function backwardError(matrix, x, b) {
  const product = multiplySymmetric(new Float64Array(b.length), matrix, x);
  const sizes = { ...matrix, values: matrix.values.map(Math.abs) };
  const terms = multiplySymmetric(new Float64Array(b.length), sizes, x.map(Math.abs));
  return Math.max(...b.map((entry, i) => Math.abs(product[i] - entry) / (terms[i] + Math.abs(entry))));
}
