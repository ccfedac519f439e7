// Sparse Jacobians, from the user or from differences, and whether it pays to keep them so.
import {
  type Context,
  isList,
  notesOf,
  type Problem,
  type Routine,
  type VectorFunction,
} from '@optx/core/toolkit';
import { SparseDifferences } from '../differences.js';
import type { Structure } from '../matrix.js';
import { findStructure } from '../pattern.js';
import { MatrixReader, readPattern, readStructure } from '../read.js';
import { MOST_FOR_ROWS, type SparseSource } from './jacobians.js';
import { denseValues, type Linearization } from './linearization.js';

// With fewer parameters, finding the structure costs about as many calls as it saves.
const SPARSE_FROM = 50;
// With a larger share of entries, the dense kernels are faster.
const MOST_SPARSE_SHARE = 0.15;
const SAMPLED_ROWS = 31;

const paysToBeSparse = ({ height, width, rows }: Structure): boolean =>
  width >= SPARSE_FROM && rows.length <= MOST_SPARSE_SHARE * height * width;

/** Whether a sample of the user's rows is too full for the sparse kernels. */
function looksDense(rows: ArrayLike<unknown>): boolean {
  let share = 0;
  for (let k = 0; k < SAMPLED_ROWS; k++) {
    const row = rows[Math.floor(((k + 0.5) * rows.length) / SAMPLED_ROWS)];
    for (let j = 0; isList(row) && j < row.length; j++) if (row[j] !== 0) share += 1 / row.length;
  }
  return share > 2 * MOST_SPARSE_SHARE * SAMPLED_ROWS;
}

/** The first Jacobian of a solve settles whether they are sparse. */
export class SparseJacobians implements SparseSource {
  private readonly reader: MatrixReader;
  private isSparse: boolean | undefined = undefined;
  private differences: SparseDifferences | undefined = undefined;

  constructor(private readonly problem: Problem) {
    const { sparsity = null } = problem.options;
    // Its rows can be held to the number of residuals only after the first call.
    if (sparsity !== null)
      readPattern(sparsity, {
        what: 'sparsity',
        code: 'invalid-argument',
        height: Infinity,
        width: problem.layout.size,
      });
    this.reader = new MatrixReader(problem, 'jacobian(x)');
  }

  private get notes(): Partial<{ m: number; structure: Structure }> | undefined {
    return notesOf(this.problem, 'jacobian');
  }

  read(given: unknown, at: Linearization): boolean {
    if (this.isSparse === undefined && isList(given) && (at.x.length < SPARSE_FROM || looksDense(given)))
      this.isSparse = false;
    if (isList(given) && this.isSparse === false) return false;
    const matrix = this.reader.read(given, at.residuals.length);
    Object.assign(at, matrix);
    this.isSparse ??= paysToBeSparse(matrix.structure) || (at.x.length > MOST_FOR_ROWS && !isList(given));
    if (!this.isSparse) Object.assign(at, { values: denseValues(at), structure: undefined });
    return true;
  }

  *difference(context: Context, source: VectorFunction, at: Linearization, noise: number): Routine<boolean> {
    if (this.isSparse === undefined && !context.batchNumber) yield* this.settleStructure(context, source, at);
    const { differences, notes } = this;
    if (differences) Object.assign(at, yield* differences.jacobian(context, at.x, at.residuals, noise));
    if (notes && this.isSparse !== undefined)
      Object.assign(notes, { m: at.residuals.length, structure: differences?.structure });
    return !!this.differences;
  }

  private *settleStructure(
    context: Context,
    source: VectorFunction,
    { x, residuals }: Linearization,
  ): Routine {
    const { problem } = this;
    const sparsity = problem.options.sparsity ?? undefined;
    let structure: Structure | undefined;
    if (sparsity !== undefined) structure = readStructure(problem, sparsity, residuals.length, 'sparsity');
    // Each Jacobian is tested, so what a remembered structure lacks is found.
    else if (this.notes?.m === residuals.length) structure = this.notes.structure;
    else if (context.n >= SPARSE_FROM) structure = yield* findStructure(context, source, x, residuals);
    if (structure && (sparsity || paysToBeSparse(structure)))
      this.differences = new SparseDifferences(source, structure);
    this.isSparse = !!this.differences;
  }
}
