// Householder QR: Golub and Van Loan (2013), Matrix Computations, 4th ed., section 5.2.
import { QR_BINARY } from './binaries.generated.js';
import { sumInFours } from './sums.js';
import { bindKernels, type Workspace } from './workspace.js';

/**
 * A = Q·R for a matrix of `height` × `width`, stored column after column (so Aᵀ by rows), which
 * keeps the long loops of a tall Jacobian contiguous. There is no pivoting, and any rank will do.
 */
export interface QrKernels {
  /**
   * Writes R, width × width by rows, and replaces the columns by the reflections that make up Q.
   * The work is left unfinished as soon as `isInterrupted` says so.
   */
  factor(
    columns: Float64Array,
    r: Float64Array,
    height: number,
    width: number,
    isInterrupted?: () => boolean,
  ): void;
  /** Replaces b, of the columns' height, by Qᵀb. */
  applyQt(columns: Float64Array, b: Float64Array, width: number): void;
  /** Replaces b, of the columns' height, by Q·b. */
  applyQ(columns: Float64Array, b: Float64Array, width: number): void;
}

const sumSquares = (a: Float64Array, from: number, end: number): number =>
  sumInFours(a, from, a, from, end - from);

const twins = {
  sumSquares,
  divide(a: Float64Array, from: number, end: number, divisor: number) {
    for (let i = from; i < end; i++) a[i] /= divisor;
  },
  /** Applies I − v·vᵀ, with v in column k from row k down, to the targets from `first` to before `end`. */
  reflect(
    columns: Float64Array,
    targets: Float64Array,
    height: number,
    k: number,
    first: number,
    end: number,
  ) {
    const v = k * height + k;
    for (let j = first; j < end; j++) {
      const target = j * height + k;
      const weight = -sumInFours(columns, v, targets, target, height - k);
      for (let i = 0; i < height - k; i++) targets[target + i] += weight * columns[v + i];
    }
  },
};

// Below this a sum of squares has lost digits to underflow.
const SMALLEST_SAFE_SQUARE = 1e-290;

/** The length of a stretch, given the plain sum of its squares. */
function stretchNorm(a: Float64Array, from: number, end: number, squares: number): number {
  if (squares > SMALLEST_SAFE_SQUARE && squares < Infinity) return Math.sqrt(squares);
  let norm = 0;
  for (let i = from; i < end; i++) norm = Math.hypot(norm, a[i]);
  return norm;
}

/** ‖x‖₂, safe from overflow and underflow. */
export const norm = (x: Float64Array): number => stretchNorm(x, 0, x.length, sumSquares(x, 0, x.length));

/** Replaces a stretch by the v for which I − v·vᵀ maps it to its first axis, and returns that image. */
function makeReflection(kernels: typeof twins, a: Float64Array, from: number, end: number): number {
  // The sign that avoids cancellation in the first entry.
  const length = stretchNorm(a, from, end, kernels.sumSquares(a, from, end)) * (a[from] < 0 ? -1 : 1);
  if (length === 0) return 0;
  const lead = Math.sqrt(1 + a[from] / length);
  a[from] = lead;
  kernels.divide(a, from + 1, end, length * lead);
  return -length;
}

/** The QR kernels for the matrices of `space`. */
export function qrKernels(space: Workspace): QrKernels {
  const kernels = bindKernels(space, QR_BINARY, twins);
  const { reflect } = kernels;
  return {
    factor(columns, r, height, width, isInterrupted) {
      r.fill(0);
      for (let k = 0; k < Math.min(height, width) && !isInterrupted?.(); k++) {
        r[k * width + k] = makeReflection(kernels, columns, k * height + k, (k + 1) * height);
        reflect(columns, columns, height, k, k + 1, width);
        for (let j = k + 1; j < width; j++) r[k * width + j] = columns[j * height + k];
      }
    },
    applyQt(columns, b, width) {
      for (let k = 0; k < Math.min(b.length, width); k++) reflect(columns, b, b.length, k, 0, 1);
    },
    applyQ(columns, b, width) {
      for (let k = Math.min(b.length, width) - 1; k >= 0; k--) reflect(columns, b, b.length, k, 0, 1);
    },
  };
}
