// What the method asks of a source of second derivatives.
import type { RankOne } from '@optx/constraints';
import type { Routine } from '@optx/core/toolkit';
import { type Compressed, compress, patternOf, type SparseMatrix, type Structure } from '@optx/sparse';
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

/** Brings unscaled Hessians with both triangles into the form that the equations take. */
export class Folder {
  private last: (Compressed & { of: Structure }) | undefined = undefined;

  constructor(private readonly problem: BarrierProblem) {}

  /** The symmetric part of `matrix`, scaled. What is not finite counts as 0. */
  fold({ structure, values }: SparseMatrix): Hessian {
    const { n, units, valueFactor } = this.problem;
    if (this.last?.of !== structure) {
      const { rows, columns } = patternOf(structure);
      const lower = {
        rows: rows.map((row, k) => Math.max(row, columns[k])),
        columns: rows.map((row, k) => Math.min(row, columns[k])),
      };
      this.last = { ...compress(n, n, lower), of: structure };
    }
    const { places } = this.last;
    const folded = new Float64Array(this.last.structure.rows.length);
    for (let j = 0; j < n; j++) {
      for (let k = structure.starts[j]; k < structure.starts[j + 1]; k++) {
        const i = structure.rows[k];
        const entry = (i === j ? 1 : 0.5) * valueFactor * values[k] * units[i] * units[j];
        if (Number.isFinite(entry)) folded[places[k]] += entry;
      }
    }
    return { matrix: { structure: this.last.structure, values: folded }, diagonal: 0, terms: [] };
  }
}
