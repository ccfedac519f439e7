// Work on the Cholesky factor L of a Hessian: n × n, row after row, with zeros above the diagonal.

/** out = Lᵀ·x. `out` must not be `x`. */
export function multiplyLowerTransposed(out: Float64Array, l: Float64Array, x: Float64Array): void {
  const n = x.length;
  for (let i = 0; i < n; i++) {
    const weight = x[i];
    out[i] = 0;
    for (let j = 0; j <= i; j++) out[j] += weight * l[i * n + j];
  }
}

/**
 * After `cholesky` has failed at column `j`: a lower bound on what must be added to the diagonal to make the
 * matrix positive definite. Moré and Sorensen (1983), SIAM J. Sci. Stat. Comput. 4, 553. It overwrites row `j`.
 */
export function shiftNeeded(l: Float64Array, n: number, j: number): number {
  const row = j * n;
  let squaredLength = 1;
  for (let i = j - 1; i >= 0; i--) {
    const solved = l[row + i] / l[i * n + i];
    squaredLength += solved * solved;
    for (let k = 0; k < i; k++) l[row + k] -= solved * l[i * n + k];
  }
  return -l[row + j] / squaredLength || 0;
}

/**
 * A BFGS approximation H = L·Lᵀ, kept as its factor, so that it stays positive definite and a step costs n².
 * Goldfarb (1976), Math. Comp. 30, 796; Dennis and Schnabel (1983), Numerical Methods for Unconstrained
 * Optimization and Nonlinear Equations, section 9.2.
 */
export class FactoredBfgs {
  /** The factor L. */
  readonly factor: Float64Array;
  private readonly image: Float64Array;
  private readonly change: Float64Array;
  /** The cosine and sine of each plane rotation, for the sweep that turns and the sweep that tidies. */
  private readonly turns: Float64Array;
  private readonly tidies: Float64Array;

  constructor(private readonly n: number) {
    this.factor = new Float64Array(n * n);
    this.image = new Float64Array(n);
    this.change = new Float64Array(n);
    this.turns = new Float64Array(2 * n);
    this.tidies = new Float64Array(2 * n);
  }

  /** Makes H diagonal. */
  reset(curvatureOf: (i: number) => number): void {
    const { n, factor } = this;
    factor.fill(0);
    for (let i = 0; i < n; i++) factor[i * n + i] = Math.sqrt(curvatureOf(i));
  }

  /** Entry (i, i) of H. */
  diagonal(i: number): number {
    const { n, factor } = this;
    let sum = 0;
    for (let j = 0; j <= i; j++) sum += factor[i * n + j] * factor[i * n + j];
    return sum;
  }

  /** out = H·x, which may be the same vector. Returns xᵀHx, and leaves Lᵀx in `image`. */
  multiply(out: Float64Array, x: Float64Array): number {
    const { n, factor, image } = this;
    multiplyLowerTransposed(image, factor, x);
    let bend = 0;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j <= i; j++) sum += factor[i * n + j] * image[j];
      out[i] = sum;
      bend += image[i] * image[i];
    }
    return bend;
  }

  /**
   * Makes H map `step` to `gradientChange`. The curvature along the step keeps at least the share `leastKept`
   * of what it was: Powell's damping. Returns false, and changes nothing, if that curvature is not positive.
   */
  update(step: Float64Array, gradientChange: Float64Array, leastKept = 0): boolean {
    const { n, change } = this;
    const oldBend = this.multiply(change, step);
    let measured = 0;
    for (let i = 0; i < n; i++) measured += step[i] * gradientChange[i];
    const bend = Math.max(measured, leastKept * oldBend);
    if (!(bend > 0 && bend < Infinity && oldBend > 0 && oldBend < Infinity)) return false;
    const trust = bend === measured ? 1 : (oldBend - bend) / (oldBend - measured);
    const root = Math.sqrt(bend);
    for (let i = 0; i < n; i++) change[i] = (trust * gradientChange[i] + (1 - trust) * change[i]) / root;
    this.replaceColumnAlongImage(change);
    return true;
  }

  /** Exchanges parameters k and k + 1. */
  exchange(k: number): void {
    const { n, factor, turns } = this;
    for (let j = k * n; j <= k * n + k + 1; j++) {
      const upper = factor[j];
      factor[j] = factor[j + n];
      factor[j + n] = upper;
    }
    clearSecond(factor, k * n + k, turns, k);
    for (let i = k + 1; i < n; i++) rotate(factor, i * n + k, turns, k);
  }

  /** Rotates L so that its first column is L·image/‖image‖, replaces that, and makes L triangular again. */
  private replaceColumnAlongImage(column: Float64Array): void {
    const { n, factor, image, turns, tidies } = this;
    for (let k = n - 2; k >= 0; k--) clearSecond(image, k, turns, k);
    for (let i = 0; i < n; i++) {
      const row = i * n;
      for (let k = Math.min(i, n - 2); k >= 0; k--) rotate(factor, row + k, turns, k);
      factor[row] = column[i];
      for (let k = 0; k < i; k++) rotate(factor, row + k, tidies, k);
      if (i < n - 1) clearSecond(factor, row + i, tidies, i);
    }
  }
}

/** Moves the whole length of the pair at `at` into its first element, and keeps that rotation as number `k`. */
function clearSecond(vector: Float64Array, at: number, rotations: Float64Array, k: number): void {
  const length = Math.sqrt(vector[at] * vector[at] + vector[at + 1] * vector[at + 1]);
  rotations[2 * k] = length > 0 ? vector[at] / length : 1;
  rotations[2 * k + 1] = length > 0 ? vector[at + 1] / length : 0;
  vector[at] = length;
  vector[at + 1] = 0;
}

/** Applies rotation number `k` to the pair at `at`. */
function rotate(vector: Float64Array, at: number, rotations: Float64Array, k: number): void {
  const cosine = rotations[2 * k];
  const sine = rotations[2 * k + 1];
  const first = vector[at];
  vector[at] = cosine * first + sine * vector[at + 1];
  vector[at + 1] = cosine * vector[at + 1] - sine * first;
}
