// Matrices compressed by columns, and their products with vectors.
import type { Pattern } from '@optx/core';

/** Where a matrix has entries, column after column. It is never changed, so what was derived from it can be kept. */
export interface Structure {
  /** The number of rows. */
  readonly height: number;
  /** The number of columns. */
  readonly width: number;
  /** Column j has the entries from `starts[j]` to before `starts[j + 1]`. */
  readonly starts: Int32Array;
  /** The row of each entry, rising within a column. */
  readonly rows: Int32Array;
}

/** A matrix compressed by columns. */
export interface SparseMatrix {
  /** Where its entries are. */
  readonly structure: Structure;
  /** The value of each. */
  readonly values: Float64Array;
}

/** A structure that was made of other entries, and where each of those went. */
export interface Compressed {
  /** The new structure. */
  structure: Structure;
  /** The index in it of each of the entries that it was made of. */
  places: Int32Array;
}

/** Where each key's run begins once `keys`, all below `count`, are sorted. */
export function startsOf(keys: ArrayLike<number>, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 1]++;
  for (let j = 0; j < count; j++) starts[j + 1] += starts[j];
  return starts;
}

/** The structure of a pattern whose indices are in range. Repeated entries share a place. */
export function compress(height: number, width: number, { rows, columns }: Pattern): Compressed {
  const count = rows.length;
  const byRow = new Int32Array(count);
  const nextInRow = startsOf(rows, height);
  for (let k = 0; k < count; k++) byRow[nextInRow[rows[k]]++] = k;
  const sorted = new Int32Array(count);
  const ends = startsOf(columns, width);
  for (let k = 0; k < count; k++) sorted[ends[columns[byRow[k]]]++] = byRow[k];

  const starts = new Int32Array(width + 1);
  const places = new Int32Array(count);
  const distinct = byRow;
  let size = 0;
  for (let j = 0, k = 0; j < width; starts[++j] = size) {
    for (; k < ends[j]; k++) {
      const row = rows[sorted[k]];
      if (size === starts[j] || distinct[size - 1] !== row) distinct[size++] = row;
      places[sorted[k]] = size - 1;
    }
  }
  return { structure: { height, width, starts, rows: distinct.slice(0, size) }, places };
}

/** The row and the column of each entry of a structure. */
export function patternOf({ width, starts, rows }: Structure): { rows: Int32Array; columns: Int32Array } {
  const columns = new Int32Array(rows.length);
  for (let j = 0; j < width; j++) for (let k = starts[j]; k < starts[j + 1]; k++) columns[k] = j;
  return { rows, columns };
}

/** The structure of the transpose, which is the matrix by rows. */
export function transpose({ height, width, starts, rows }: Structure): Compressed {
  const rowStarts = startsOf(rows, height);
  const next = rowStarts.slice();
  const columns = new Int32Array(rows.length);
  const places = new Int32Array(rows.length);
  for (let j = 0; j < width; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      places[k] = next[rows[k]]++;
      columns[places[k]] = j;
    }
  }
  return { structure: { height: width, width: height, starts: rowStarts, rows: columns }, places };
}

function joined(first: ArrayLike<number>, second: ArrayLike<number>): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** `structure` with the entries of `pattern` too, and their places. It is the same object if it had them all. */
export function widen(structure: Structure, pattern: Pattern): Compressed {
  const old = patternOf(structure);
  const union = compress(structure.height, structure.width, {
    rows: joined(old.rows, pattern.rows),
    columns: joined(old.columns, pattern.columns),
  });
  return {
    structure: union.structure.rows.length > old.rows.length ? union.structure : structure,
    places: union.places.subarray(old.rows.length),
  };
}

/** The structure with every entry. */
export function fullStructure(height: number, width: number): Structure {
  const rows = new Int32Array(height * width);
  for (let j = 0; j < width; j++) for (let i = 0; i < height; i++) rows[j * height + i] = i;
  return { height, width, starts: new Int32Array(width + 1).map((_, j) => j * height), rows };
}

/** Sets `out` to A·x, and returns it. */
export function multiply(
  out: Float64Array,
  { structure, values }: SparseMatrix,
  x: Float64Array,
): Float64Array {
  const { width, starts, rows } = structure;
  out.fill(0);
  for (let j = 0; j < width; j++) {
    const factor = x[j];
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) out[rows[k]] += values[k] * factor;
  }
  return out;
}

/** Sets `out` to Aᵀ·y, and returns it. */
export function multiplyTransposed(
  out: Float64Array,
  { structure, values }: SparseMatrix,
  y: Float64Array,
): Float64Array {
  const { width, starts, rows } = structure;
  for (let j = 0; j < width; j++) {
    let sum = 0;
    for (let k = starts[j], end = starts[j + 1]; k < end; k++) sum += values[k] * y[rows[k]];
    out[j] = sum;
  }
  return out;
}

/** Sets `out` to A·x for a symmetric A that is stored as one triangle, and returns it. */
export function multiplySymmetric(
  out: Float64Array,
  { structure, values }: SparseMatrix,
  x: Float64Array,
): Float64Array {
  const { width, starts, rows } = structure;
  out.fill(0);
  for (let j = 0; j < width; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      out[rows[k]] += values[k] * x[j];
      if (rows[k] !== j) out[j] += values[k] * x[rows[k]];
    }
  }
  return out;
}
