// The sum of squares with the sparse code handed in. A bundle that uses only the dense sum leaves that code out.
import type { Problem, Recorder } from '@optx/core/toolkit';
import { SparseJacobians } from './sparse-jacobians.js';
import { makeSparseNormal } from './sparse-normal.js';
import { DenseSumOfSquares } from './sum-of-squares.js';

/** The sum of the squared residuals, or of their losses. Its Jacobians are sparse where that pays. */
export class SumOfSquares extends DenseSumOfSquares {
  /** `what` is what errors call the user's function. */
  constructor(problem: Problem, recorder: Recorder, what?: string) {
    super(problem, recorder, what, { jacobians: new SparseJacobians(problem), makeNormal: makeSparseNormal });
  }
}
