/**
 * Sparse matrices for the authors of solvers: reading them, factoring them, and finding a Jacobian by differences.
 * @module
 */
export { type Analysis, analyze, LARGEST_FACTOR } from './analysis.js';
export { type BoxQuadratic, predictActiveSet, type ShiftedSystem } from './box-quadratic.js';
export { colorColumns } from './coloring.js';
export { type Differenced, SparseDifferences } from './differences.js';
export { ColoredHessian, MOST_PROBES } from './hessian/colored.js';
export { Folder } from './hessian/fold.js';
export { hessianOnOffer } from './hessian/given.js';
export { readHessianStructure, type Survey, searchHessian, surveyHessian } from './hessian/survey.js';
export { type Inertia, SparseLdl } from './ldl.js';
export { type LinearSide, readLinearSides, sideValue } from './linear-sides.js';
export {
  type Compressed,
  compress,
  fullStructure,
  multiply,
  multiplySymmetric,
  multiplyTransposed,
  patternOf,
  type SparseMatrix,
  type Structure,
  transpose,
  widen,
} from './matrix.js';
export { findStructure, probeNear, shaken } from './pattern.js';
export {
  type Entries,
  type Expected,
  entriesToSolver,
  MatrixReader,
  MOST_ENTRIES,
  readMatrix,
  readStructure,
  refuseTooManyEntries,
} from './read.js';
export { SelectedInverse } from './selected-inverse.js';
