// What the method asks of a source of second derivatives.
import type { RankOne } from '@optx/constraints';
import type { Routine } from '@optx/core/toolkit';
import type { Folder, SparseMatrix } from '@optx/sparse';
import type { BarrierProblem, Iterate } from './barrier.js';

/** The scaled Hessian of the Lagrangian, as a sum of three parts. */
export interface Hessian {
  /** The lower triangle. */
  matrix?: SparseMatrix;
  /** A multiple of the identity. */
  diagonal: number;
  terms: RankOne[];
}

/** A source of Hessians. */
export interface Curvature {
  /** Whether they are the true ones, so that the steps are Newton's. */
  readonly isTrue: boolean;
  hessianAt(at: Iterate): Routine<Hessian> | Hessian;
}

/** The form that the equations take of an unscaled Hessian with both triangles. */
export const scaledHessian = (
  folder: Folder,
  { units, valueFactor }: BarrierProblem,
  matrix: SparseMatrix,
): Hessian => ({
  matrix: folder.fold(matrix, units, valueFactor),
  diagonal: 0,
  terms: [],
});
