// The inverse H of the linear system for the quadratic of least Frobenius norm through m points:
// Powell (2006), "The NEWUOA software for unconstrained optimization without derivatives", sections 4 and 7.
// Departure: the first H comes from a factorisation, not a formula, so that any set of points will do.
import { axpy, cholesky, createWorkspace, dot, qrKernels, solveLower } from '@optx/core/linalg';
import { zeroRows } from './quadratic.js';

/** What H says about a new point: the paper's H·w, in its two parts, and β. */
export interface Candidate {
  /** The value of each Lagrange function at the new point. */
  readonly lagrangeValues: Float64Array;
  readonly tail: Float64Array;
  readonly beta: number;
}

/**
 * H = [Ω Ξᵀ; Ξ Υ], without the row and column of the constant term. Column j of Ω holds the weights of
 * the Hessian of Lagrange function j, and column j of Ξ its gradient at the base point.
 */
export class InverseSystem {
  /** The columns of Z, where Ω = Z·Zᵀ. This form keeps Ω's rank and sign in spite of rounding. */
  private readonly z: Float64Array[];
  /** The rows of Ξ. */
  readonly xi: Float64Array[];
  private readonly upsilon: Float64Array[];
  /** False if the points were too near to degenerate for H to be formed. */
  readonly isPoised: boolean;

  /** `points` are steps from the base point. Takes O(m³) operations. */
  constructor(readonly points: Float64Array[]) {
    const m = points.length;
    const n = points[0].length;
    this.z = zeroRows(m - n - 1, m);
    this.xi = zeroRows(n, m);
    this.upsilon = zeroRows(n, n);
    this.isPoised = this.factorise() && this.xi.every((row) => row.every(Number.isFinite));
  }

  /** Ω·v. */
  omegaTimes(v: Float64Array): Float64Array {
    const product = new Float64Array(v.length);
    for (const column of this.z) axpy(product, dot(column, v), column);
    return product;
  }

  /** Column j of Ω. */
  omegaColumn(j: number): Float64Array {
    const product = new Float64Array(this.points.length);
    for (const column of this.z) axpy(product, column[j], column);
    return product;
  }

  /** Ω's entry (j, j), the paper's α. */
  alpha(j: number): number {
    let sum = 0;
    for (const column of this.z) sum += column[j] ** 2;
    return sum;
  }

  /** Equation 4.26, for the point `step` away from point `from`. Taking differences avoids cancellation. */
  consider(from: number, step: Float64Array): Candidate {
    const { points, xi, upsilon } = this;
    const origin = points[from];
    const w = new Float64Array(points.length);
    for (let j = 0; j < w.length; j++) {
      const along = dot(points[j], step);
      w[j] = along * (along / 2 + dot(points[j], origin));
    }
    const lagrangeValues = this.omegaTimes(w);
    const tail = step.map((_, i) => dot(xi[i], w) + dot(upsilon[i], step));
    for (let i = 0; i < step.length; i++) axpy(lagrangeValues, step[i], xi[i]);
    const [across, square] = [dot(step, origin), dot(step, step)];
    const ownTerm = across ** 2 + square * (dot(origin, origin) + 2 * across + square / 2);
    const beta = ownTerm - dot(w, lagrangeValues) - dot(step, tail);
    lagrangeValues[from] += 1;
    return { lagrangeValues, tail, beta };
  }

  /** Equations 4.11 and 4.18: the change of rank two when a candidate replaces point t, in O(m²). */
  update(t: number, { lagrangeValues, tail, beta }: Candidate): void {
    const pivotColumn = this.gatherRow(t);
    const zeta = pivotColumn[t];
    const [alpha, tau] = [zeta ** 2, lagrangeValues[t]];
    const sigma = alpha * beta + tau ** 2;
    // u = eₜ − H·w, and h = H·eₜ, whose upper part is now zeta times the pivot column.
    const u = lagrangeValues.map((value, j) => (j === t ? 1 : 0) - value);
    const hTail = tail.map((_, i) => this.xi[i][t]);
    for (let i = 0; i < tail.length; i++) {
      const ofU = (tau * hTail[i] - alpha * tail[i]) / sigma;
      const ofH = -(beta * hTail[i] + tau * tail[i]) / sigma;
      axpy(this.xi[i], ofU, u);
      axpy(this.xi[i], ofH * zeta, pivotColumn);
      axpy(this.upsilon[i], -ofU, tail);
      axpy(this.upsilon[i], ofH, hTail);
    }
    const root = Math.sqrt(sigma);
    for (let j = 0; j < u.length; j++) pivotColumn[j] = (tau * pivotColumn[j] + zeta * u[j]) / root;
  }

  /** Equations 7.11 and 7.12: moves the base point by `shift`, in O(m²n). */
  moveBase(shift: Float64Array): void {
    const { points, xi, upsilon } = this;
    const y = zeroRows(shift.length, points.length);
    const square = dot(shift, shift);
    points.forEach((point, j) => {
      const along = dot(shift, point) - square / 2;
      for (let i = 0; i < shift.length; i++) {
        y[i][j] = along * (point[i] - shift[i] / 2) + (square / 4) * shift[i];
      }
      axpy(point, -1, shift);
    });
    // With Ξ halfway to its new value, the change of Υ is Y·Ξᵀ plus its transpose.
    const changes = y.map((row) => this.omegaTimes(row));
    for (let i = 0; i < y.length; i++) axpy(xi[i], 0.5, changes[i]);
    for (let i = 0; i < y.length; i++) {
      for (let k = 0; k < y.length; k++) upsilon[i][k] += dot(y[i], xi[k]) + dot(xi[i], y[k]);
    }
    for (let i = 0; i < y.length; i++) axpy(xi[i], 0.5, changes[i]);
  }

  /** Rotates the columns of Z, which leaves Ω as it is, until only the one returned is not 0 in row t. */
  private gatherRow(t: number): Float64Array {
    const [first, ...others] = this.z;
    for (const other of others) {
      if (other[t] === 0) continue;
      const radius = Math.hypot(first[t], other[t]);
      const [cos, sin] = [first[t] / radius, other[t] / radius];
      for (let j = 0; j < first.length; j++) {
        const kept = first[j];
        first[j] = cos * kept + sin * other[j];
        other[j] = cos * other[j] - sin * kept;
      }
      other[t] = 0;
    }
    return first;
  }

  /**
   * The system is [A X; Xᵀ 0], with Aⱼₖ = ½(yⱼᵀyₖ)² and rows (1, yⱼᵀ) in X. If N spans the null space
   * of Xᵀ, then Ω = N(NᵀAN)⁻¹Nᵀ, Ξ = X⁺(I − AΩ) and Υ = −ΞAΞᵀ.
   */
  private factorise(): boolean {
    const { points, z, xi, upsilon } = this;
    const a = points.map((y) => Float64Array.from(points, (other) => dot(y, other) ** 2 / 2));
    const aTimes = (v: Float64Array) => v.map((_, j) => dot(a[j], v));
    splitLinearPart(points, xi, z);

    const reduced = new Float64Array(z.length ** 2);
    z.map(aTimes).forEach((product, j) => {
      for (let k = 0; k <= j; k++) reduced[j * z.length + k] = dot(product, z[k]);
    });
    if (cholesky(reduced, z.length) < z.length) return false;
    for (let j = 0; j < points.length; j++) {
      const row = Float64Array.from(z, (column) => column[j]);
      solveLower(reduced, row);
      for (let k = 0; k < z.length; k++) z[k][j] = row[k];
    }

    for (const row of xi) axpy(row, -1, this.omegaTimes(aTimes(row)));
    xi.map(aTimes).forEach((product, i) => {
      for (let k = 0; k <= i; k++) upsilon[i][k] = upsilon[k][i] = -dot(product, xi[k]);
    });
    return true;
  }
}

/** From X = QR, writes the rows of X⁺ (but for the constant's) and a basis of the null space of Xᵀ. */
function splitLinearPart(points: Float64Array[], inverse: Float64Array[], nullSpace: Float64Array[]): void {
  const [m, width] = [points.length, inverse.length + 1];
  const { factor, applyQ } = qrKernels(createWorkspace(0, false));
  const columns = new Float64Array(m * width).map((_, k) =>
    k < m ? 1 : points[k % m][Math.floor(k / m) - 1],
  );
  const r = new Float64Array(width * width);
  factor(columns, r, m, width);
  [...inverse, ...nullSpace].forEach((vector, k) => {
    vector[k + 1] = 1;
    applyQ(columns, vector, width);
  });
  for (let i = width - 1; i >= 1; i--) {
    const row = inverse[i - 1];
    for (let k = i + 1; k < width; k++) axpy(row, -r[i * width + k], inverse[k - 1]);
    for (let j = 0; j < m; j++) row[j] /= r[i * width + i];
  }
}
