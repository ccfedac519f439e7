import { GRAM_BINARY } from './binaries.generated.js';
import { sumInPairs } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/** The product of a matrix with its transpose. */
export interface GramKernels {
  /** out = A·Aᵀ, rows × rows and stored in full, for A of rows × columns. */
  gram(out: Float64Array, a: Float64Array, rows: number, columns: number): void;
}

const twins: GramKernels = {
  gram(out, a, rows, columns) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j <= i; j++) {
        out[i * rows + j] = out[j * rows + i] = sumInPairs(a, i * columns, a, j * columns, columns);
      }
    }
  },
};

/** The kernel for A·Aᵀ in `space`. */
export const gramKernels = (space: Workspace): GramKernels => bindKernels(space, GRAM_BINARY, twins);
