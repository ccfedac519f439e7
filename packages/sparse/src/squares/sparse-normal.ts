// The normal matrix of a sparse Jacobian, and its factor.
import { dot, notesOf, workspaceFor, zeros } from '@optx/core/toolkit';
import { type Analysis, analyze } from '../analysis.js';
import { type BoxQuadratic, predictActiveSet } from '../box-quadratic.js';
import { SparseLdl } from '../ldl.js';
import type { Structure } from '../matrix.js';
import { GramLayout } from './gram-layout.js';
import type { NormalMatrix, SparseNormalMaker } from './normal-matrix.js';

class SparseNormal implements NormalMatrix {
  readonly isDirect = true;
  growth = 1;
  private readonly values: Float64Array;
  /** A vector over the parameters and then the long rows. */
  private readonly padded: Float64Array;

  constructor(
    private readonly layout: GramLayout,
    private readonly ldl: SparseLdl,
  ) {
    this.values = zeros(ldl.analysis.structure.rows.length);
    this.padded = zeros(ldl.analysis.structure.width);
  }

  form(values: Float64Array, roots: Float64Array, factors: Float64Array): void {
    const { structure } = this.ldl.analysis;
    this.layout.fill(this.values, structure, values, roots, factors);
    // A long row is eliminated last, and its terms then cancel to their squared length over the shift.
    const long = this.values.subarray(structure.starts[factors.length]);
    this.growth = Math.max(1, dot(long, long));
  }

  activeSet(quadratic: Omit<BoxQuadratic, 'system'>): Int8Array | undefined {
    return predictActiveSet({ ...quadratic, system: this });
  }

  factor(shift: Float64Array): boolean {
    this.padded.fill(-1).set(shift);
    const { positive, tiny } = this.ldl.factor(this.values, this.padded, shift.length);
    return positive === shift.length && tiny === 0;
  }

  solve(b: Float64Array): void {
    this.padded.fill(0).set(b);
    b.set(this.ldl.solve(this.padded).subarray(0, b.length));
  }
}

export const makeSparseNormal: SparseNormalMaker = (context, structure, mostWork) => {
  const isInterrupted = (): boolean => context.isInterrupted();
  const layout = new GramLayout(structure, isInterrupted);
  const notes = notesOf<{ of: Structure; analysis: Analysis }>(context.problem, 'normal');
  const gram = notes?.of === structure ? undefined : layout.structure();
  const analysis = notes?.of === structure ? notes.analysis : gram && analyze(gram);
  if (notes && analysis) Object.assign(notes, { of: structure, analysis });
  if (!analysis || analysis.work > mostWork) return undefined;
  return new SparseNormal(
    layout,
    new SparseLdl(analysis, (doubles) => workspaceFor(context, doubles), isInterrupted),
  );
};
