// What a solve knows of its sparse Hessian: where it comes from, the last one, and the layout of its factor.
import {
  type Context,
  notesOf,
  type Preconditioner,
  type Problem,
  type Recorder,
  type Routine,
  zeros,
} from '@optx/core/toolkit';
import { type Analysis, analyze, Folder, MOST_PROBES, type SparseMatrix, type Structure } from '@optx/sparse';
import { SparseHessians } from './hessians.js';
import { dominatingDiagonal, PINNED, SparseSystem } from './model.js';

// The multiplications of a factorisation that take as long as a limited-memory step and a cheap gradient do for one
// parameter.
const WORK_PER_PARAMETER = 500;
// Of the unit diagonal: what is added to a singular Hessian, in turn, to make a preconditioner of it.
const SHIFTS = [1e-14, 1e-10, 1e-6, 1e-2];

const isSameStructure = (a: Structure, b: Structure): boolean =>
  a === b ||
  (a.rows.length === b.rows.length &&
    a.starts.every((start, j) => start === b.starts[j]) &&
    a.rows.every((row, k) => row === b.rows[k]));

/** The state of sparseNewton, which lasts for a whole solve. */
export class SparseCurvature {
  /** Where the Hessians come from. */
  readonly hessians: SparseHessians;
  /** The last Hessian's lower triangle. */
  matrix: SparseMatrix | undefined = undefined;
  private analysis: Analysis | undefined = undefined;
  private patternWork: number | undefined = undefined;

  constructor(
    private readonly problem: Problem,
    recorder: Recorder,
  ) {
    this.hessians = new SparseHessians(problem, recorder);
  }

  /** Whether the last solve of a series took Newton steps. */
  get hasServed(): boolean {
    return !!this.notes?.analysis;
  }

  private get notes(): Partial<{ pattern: Structure; analysis: Analysis }> | undefined {
    return notesOf(this.problem, 'sparseHessian');
  }

  /**
   * About what one iteration costs, in gradients; Infinity if the Hessian is dense. It looks for the structure near
   * the best point: in a few gradients, and also at length if `isThorough`. Until it is found, this gives nothing.
   */
  *price(context: Context, isThorough: boolean): Routine<number | undefined> {
    const { hessians } = this;
    const x = context.best.x.slice();
    // autodiff would make a dense Hessian of any size, so only the user's own is asked for its structure.
    if (!hessians.isUsers) yield* hessians.findPattern(context, x, isThorough ? MOST_PROBES : 0);
    const pattern = hessians.isUsers ? (yield* hessians.ask(context, x)).structure : hessians.pattern;
    if (!pattern) return hessians.survey ? undefined : Infinity;
    const lower = () =>
      new Folder().fold({ structure: pattern, values: zeros(pattern.rows.length) }, zeros(context.n));
    this.patternWork ??= analyze(lower().structure)?.work ?? Infinity;
    return hessians.gradientsEach + 2 + this.patternWork / (WORK_PER_PARAMETER * context.n);
  }

  /** Takes the Hessian at `x`, and gives a system for it, which is `last` if that fits. Nothing if the factor would be too large. */
  *update(
    context: Context,
    at: { x: Float64Array; value: number; gradient: Float64Array },
    last?: SparseSystem,
  ): Routine<SparseSystem | undefined> {
    const { hessians, notes } = this;
    if (notes?.pattern && !hessians.pattern && context.exactGradient) hessians.adopt(notes.pattern);
    this.analysis ??= notes?.analysis;
    this.matrix = yield* hessians.at(context, at.x, at.value, at.gradient);
    const system = this.systemFor(context, last);
    if (notes) Object.assign(notes, { pattern: hessians.pattern, analysis: system && this.analysis });
    return system;
  }

  /** The last Hessian's factor, for the check's conjugate gradients. */
  preconditioner(context: Context): Preconditioner | undefined {
    const { matrix } = this;
    if (!matrix) return undefined;
    return (weights) => {
      const system = this.systemFor(context);
      const diagonal = dominatingDiagonal(
        matrix,
        weights.map((weight) => Math.sqrt(weight) || 1),
      );
      const shifted = (share: number): Float64Array =>
        diagonal.map((entry, j) => (weights[j] ? share * entry : PINNED));
      if (!system || !SHIFTS.some((share) => system.factor(shifted(share)))) return undefined;
      return (residual) => system.solve(residual.slice()).map((part, j) => weights[j] && part);
    };
  }

  private systemFor(context: Context, last?: SparseSystem): SparseSystem | undefined {
    const { matrix } = this;
    if (!matrix) return undefined;
    if (!this.analysis || !isSameStructure(this.analysis.structure, matrix.structure))
      this.analysis = analyze(matrix.structure);
    if (!this.analysis) return undefined;
    const system =
      last?.matrix.structure === matrix.structure ? last : new SparseSystem(context, this.analysis);
    system.matrix = matrix;
    return system;
  }
}
