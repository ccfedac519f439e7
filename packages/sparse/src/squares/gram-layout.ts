// The upper triangle of AᵀA for a sparse A. One long row would fill it, so the long rows B stay apart from the short
// ones S, in the quasi-definite matrix [SᵀS, Bᵀ; B, −I], whose Schur complement is AᵀA.
import { zeros } from '@optx/core/toolkit';
import { type Compressed, type Structure, transpose } from '../matrix.js';
import { denseFrom } from '../ordering.js';
import { MOST_ENTRIES } from '../read.js';

// The columns between two calls of `isInterrupted`. One costs at most a pass over the Jacobian, and most far less.
const COLUMNS_AT_ONCE = 8;

/** How the entries of a Jacobian make up those of its normal matrix. */
export class GramLayout {
  private readonly byRow: Compressed;
  private readonly longRows: number[] = [];
  private readonly isLong: Uint8Array;
  private readonly rowValues: Float64Array;

  constructor(
    private readonly jacobian: Structure,
    private readonly isInterrupted: () => boolean,
  ) {
    const { height, width } = jacobian;
    this.byRow = transpose(jacobian);
    const { starts } = this.byRow.structure;
    for (let i = 0; i < height; i++) if (starts[i + 1] - starts[i] > denseFrom(width)) this.longRows.push(i);
    // So many would make a larger dense block than they avoid.
    if (this.longRows.length > width / 2) this.longRows.length = 0;
    this.isLong = new Uint8Array(height);
    for (const i of this.longRows) this.isLong[i] = 1;
    this.rowValues = zeros(jacobian.rows.length);
  }

  /** The structure of the matrix without its −I, or nothing if it has too many entries or the run is interrupted. */
  structure(): Structure | undefined {
    const { jacobian, longRows, isLong } = this;
    const { structure: byRow, places } = this.byRow;
    const size = jacobian.width + longRows.length;
    const starts = new Int32Array(size + 1);
    const seenIn = new Int32Array(jacobian.width).fill(-1);
    const rows: number[] = [];
    for (let j = 0; j < jacobian.width; starts[++j] = rows.length) {
      for (let k = jacobian.starts[j]; k < jacobian.starts[j + 1]; k++) {
        if (isLong[jacobian.rows[k]]) continue;
        for (let l = byRow.starts[jacobian.rows[k]]; l <= places[k]; l++) {
          if (seenIn[byRow.rows[l]] !== j) rows.push(byRow.rows[l]);
          seenIn[byRow.rows[l]] = j;
        }
      }
      if (rows.length > MOST_ENTRIES / 2 || this.stopsAt(j)) return undefined;
    }
    longRows.forEach((i, place) => {
      for (let l = byRow.starts[i]; l < byRow.starts[i + 1]; l++) rows.push(byRow.rows[l]);
      starts[jacobian.width + place + 1] = rows.length;
    });
    // Transposing twice sorts each column.
    return transpose(transpose({ height: size, width: size, starts, rows: Int32Array.from(rows) }).structure)
      .structure;
  }

  /** Fills `out`, which has the structure `gram`, for the Jacobian with rows times `roots` and columns times `factors`. */
  fill(
    out: Float64Array,
    gram: Structure,
    values: Float64Array,
    roots: Float64Array,
    factors: Float64Array,
  ): void {
    const { isLong, rowValues } = this;
    const { width, starts, rows } = this.jacobian;
    const { places } = this.byRow;
    const { starts: rowStarts, rows: columns } = this.byRow.structure;
    const sums = zeros(width);
    for (let j = 0; j < width && !this.stopsAt(j); j++) {
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        const entry = values[k] * roots[rows[k]] * factors[j];
        const last = places[k];
        rowValues[last] = entry;
        if (!isLong[rows[k]])
          for (let l = rowStarts[rows[k]]; l <= last; l++) sums[columns[l]] += entry * rowValues[l];
      }
      for (let k = gram.starts[j]; k < gram.starts[j + 1]; k++) {
        out[k] = sums[gram.rows[k]];
        sums[gram.rows[k]] = 0;
      }
    }
    for (const [place, i] of this.longRows.entries())
      out.set(rowValues.subarray(rowStarts[i], rowStarts[i + 1]), gram.starts[width + place]);
  }

  private stopsAt(column: number): boolean {
    return column % COLUMNS_AT_ONCE === 0 && this.isInterrupted();
  }
}
