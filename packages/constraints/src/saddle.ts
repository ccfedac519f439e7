// Systems with the matrix [H, Aᵀ; A, 0] plus a diagonal. The factor is of a nearby quasi-definite matrix, which needs
// no pivoting (Vanderbei 1995, SIAM J. Optim. 5, 100), and a few steps of the generalised conjugate residual method
// (Eisenstat, Elman and Schultz 1983, SIAM J. Numer. Anal. 20, 345) take its solutions to those of the true one.
import { OptxError } from '@optx/core';
import { axpy, dot } from '@optx/core/linalg';
import { addScaled, type Context, clone, workspaceFor, zeros } from '@optx/core/toolkit';
import { analyze, multiplySymmetric, SparseLdl, type SparseMatrix } from '@optx/sparse';
import { Stack } from './stack.js';

// For entries of about 1. Smaller shifts lose more digits in the factor, and larger ones need more refinement.
const PRIMAL_SHIFT = 1e-10;
// A constraint's shift is this share of its diagonal entry in A·H⁻¹·Aᵀ, so that H survives if it is eliminated first.
const DUAL_SHIFT = 1e-13;
const LEAST_DUAL_SHIFT = 1e-16;
const LEAST_PIVOT = 1e-5;
const MOST_REFINEMENTS = 8;
// Refinement ends at this relative residual, or when so many steps have not halved its square.
const ACCURACY = 1e-10;
const PATIENCE = 3;

/** The term sign·v·vᵀ of H. */
export interface RankOne {
  /** v. */
  vector: Float64Array;
  /** 1 or -1. */
  sign: number;
}

/** The diagonal of the nearby matrix. */
function shifted(
  diagonal: Float64Array,
  { structure, values }: SparseMatrix,
  hessian?: SparseMatrix,
): Float64Array {
  const { width: n, starts, rows } = structure;
  const result = clone(diagonal);
  for (let i = 0; i < result.length; i++) result[i] += i < n ? PRIMAL_SHIFT : -LEAST_DUAL_SHIFT;
  for (let j = 0; j < n; j++) {
    // In a lower triangle, the diagonal entry is the first of its column.
    const first = hessian?.structure.starts[j] ?? 0;
    const hasOwn = hessian && first < hessian.structure.starts[j + 1] && hessian.structure.rows[first] === j;
    const share =
      DUAL_SHIFT / Math.max(Math.abs(diagonal[j] + (hasOwn ? hessian.values[first] : 0)), LEAST_PIVOT);
    for (let k = starts[j]; k < starts[j + 1]; k++) result[n + rows[k]] -= share * values[k] * values[k];
  }
  return result;
}

/** A saddle-point system. It keeps its analysis for as long as the structures of H and A last. */
export class SaddleSystem {
  /** The diagonal of the last factorisation, by which those who share the system know whose it is. */
  diagonal: Float64Array = zeros(0);
  private readonly stack = new Stack();
  private matrix!: SparseMatrix;
  private ldl: SparseLdl | undefined = undefined;
  private updates: (RankOne & { solved: Float64Array; factor: number })[] = [];

  /**
   * Factors the system, and says whether H with its diagonal is positive definite where A·d = 0.
   * `hessian` is the lower triangle, and absent if it is 0.
   */
  factor(context: Context, jacobian: SparseMatrix, diagonal: Float64Array, hessian?: SparseMatrix): boolean {
    const { width: n, height: m } = jacobian.structure;
    const layers = [{ matrix: jacobian, offset: n }, ...(hessian ? [{ matrix: hessian, offset: 0 }] : [])];
    this.matrix = this.stack.join(n + m, n + m, layers);
    if (this.ldl?.analysis.structure !== this.matrix.structure) {
      const analysis = analyze(this.matrix.structure);
      if (!analysis) {
        const fault = `${n} parameters and ${m} constraints are too closely coupled to factor`;
        throw new OptxError(
          'too-large',
          `${fault}; use fewer, or constraints that each involve few parameters.`,
        );
      }
      this.ldl = new SparseLdl(analysis, (doubles) => workspaceFor(context, doubles));
    }
    this.diagonal = diagonal;
    this.updates = [];
    return this.ldl.factor(this.matrix.values, shifted(diagonal, jacobian, hessian), n).positive === n;
  }

  /** Adds a term to H until the next factorisation, by the formula of Sherman and Morrison. */
  update({ vector, sign }: RankOne): void {
    const padded = zeros(this.diagonal.length);
    padded.set(vector);
    const solved = this.solveNearby(padded);
    this.updates.push({ vector, sign, solved, factor: -1 / (sign + dot(vector, solved)) });
  }

  /** The solution for the right-hand side `b`. Where there is none, it is that of the nearby matrix. */
  solve(b: Float64Array): Float64Array {
    const first = this.solveNearby(clone(b));
    const residual = this.residualOf(first, b);
    const [aim, before] = [ACCURACY ** 2 * dot(b, b), dot(residual, residual)];
    if (!(before > aim)) return first;
    const solution = clone(first);
    const searched: { step: Float64Array; image: Float64Array; squares: number; left: number }[] = [];
    for (let left = before, next = residual; left > aim && searched.length < MOST_REFINEMENTS; ) {
      if (left > searched[searched.length - PATIENCE]?.left / 2) break;
      const step = this.solveNearby(clone(next));
      const image = this.multiply(step);
      for (const old of searched) {
        const share = dot(image, old.image) / old.squares;
        axpy(image, -share, old.image);
        axpy(step, -share, old.step);
      }
      const squares = dot(image, image);
      const length = dot(residual, image) / squares;
      if (!Number.isFinite(length)) break;
      axpy(solution, length, step);
      axpy(residual, -length, image);
      searched.push({ step, image, squares, left });
      // The residual is the more accurate way on, but leads nowhere new unless it has changed.
      next = dot(residual, residual) < left / 2 ? residual : image;
      left = dot(residual, residual);
    }
    // Near a singular matrix the recurrence drifts, so the residual is computed afresh.
    const error = this.residualOf(solution, b);
    return dot(error, error) < before / 4 ? solution : first;
  }

  private residualOf(x: Float64Array, b: Float64Array): Float64Array {
    const image = this.multiply(x);
    return addScaled(image, b, -1, image);
  }

  private solveNearby(b: Float64Array): Float64Array {
    (this.ldl as SparseLdl).solve(b);
    for (const { vector, solved, factor } of this.updates) axpy(b, factor * dot(vector, b), solved);
    return b;
  }

  private multiply(x: Float64Array): Float64Array {
    const { diagonal } = this;
    const image = multiplySymmetric(zeros(x.length), this.matrix, x);
    for (let i = 0; i < x.length; i++) image[i] += diagonal[i] * x[i];
    for (const { vector, sign } of this.updates)
      axpy(image.subarray(0, vector.length), sign * dot(vector, x), vector);
    return image;
  }
}
