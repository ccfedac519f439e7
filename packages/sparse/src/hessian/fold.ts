// From a square matrix to the one triangle of its symmetric part that a factorisation takes.
import { zeros } from '@optx/core/toolkit';
import { type Compressed, compress, patternOf, type SparseMatrix, type Structure } from '../matrix.js';

/** Folds matrix after matrix. The folded structure stays the same object for as long as the given one does. */
export class Folder {
  private last: (Compressed & { of: Structure }) | undefined = undefined;

  /** The lower triangle of the symmetric part, with rows and columns times `units`, and all times `factor`. What is not finite counts as 0. */
  fold({ structure, values }: SparseMatrix, units: Float64Array, factor = 1): SparseMatrix {
    const n = structure.width;
    if (this.last?.of !== structure) {
      const { rows, columns } = patternOf(structure);
      const lower = {
        rows: rows.map((row, k) => Math.max(row, columns[k])),
        columns: rows.map((row, k) => Math.min(row, columns[k])),
      };
      this.last = { ...compress(n, n, lower), of: structure };
    }
    const { places } = this.last;
    const folded = zeros(this.last.structure.rows.length);
    for (let j = 0; j < n; j++) {
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++) {
        const i = structure.rows[k];
        const entry = (i === j ? 1 : 0.5) * factor * values[k] * units[i] * units[j];
        if (Number.isFinite(entry)) folded[places[k]] += entry;
      }
    }
    return { structure: this.last.structure, values: folded };
  }
}
