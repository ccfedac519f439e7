// Joins matrices into one, for as long as their structures last.
import { zeros } from '@optx/core/toolkit';
import { type Compressed, compress, patternOf, type SparseMatrix, type Structure } from '@optx/sparse';

/** A matrix, and the row of the whole in which its first row goes. */
export interface Layer {
  /** The matrix. */
  matrix: SparseMatrix;
  /** The row. */
  offset: number;
}

/** Adds up layers. The sum keeps its structure, as an object, until one of theirs changes. */
export class Stack {
  private parts: Structure[] = [];
  private whole: Compressed | undefined = undefined;

  /** The sum of the layers, as a new matrix of this shape. */
  join(height: number, width: number, layers: Layer[]): SparseMatrix {
    if (!this.whole || layers.some(({ matrix }, k) => matrix.structure !== this.parts[k])) {
      this.parts = layers.map(({ matrix }) => matrix.structure);
      const count = this.parts.reduce((sum, { rows }) => sum + rows.length, 0);
      const all = { rows: new Int32Array(count), columns: new Int32Array(count) };
      let next = 0;
      for (const { matrix, offset } of layers) {
        const { rows, columns } = patternOf(matrix.structure);
        all.columns.set(columns, next);
        for (let k = 0; k < rows.length; k++) all.rows[next++] = rows[k] + offset;
      }
      this.whole = compress(height, width, all);
    }
    const { structure, places } = this.whole;
    const sum = zeros(structure.rows.length);
    let next = 0;
    for (const { matrix } of layers)
      for (let k = 0, { values } = matrix; k < values.length; k++) sum[places[next++]] += values[k];
    return { structure, values: sum };
  }
}
