// Where the sparse Hessians of one solve come from: the user, autodiff, or differences of the gradient by colour.
import { OptxError } from '@optx/core';
import { norm } from '@optx/core/linalg';
import {
  type Context,
  clone,
  EPSILON,
  type Problem,
  type Recorder,
  type Routine,
  type UserFunction,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import {
  ColoredHessian,
  Folder,
  fullStructure,
  hessianOnOffer,
  MatrixReader,
  MOST_PROBES,
  probeNear,
  readHessianStructure,
  type SparseMatrix,
  type Structure,
  type Survey,
  searchHessian,
  surveyHessian,
} from '@optx/sparse';

// Up to this size, a search for the structure costs more gradients than it saves.
const ALWAYS_FULL = 12;
/** The most parameters for which a dense Hessian is differenced: from gradients, and from values. */
export const LARGEST_FULL = { gradients: 2000, values: 300 };

/** The gradient, as a function whose Jacobian can be differenced. */
class Gradient implements VectorFunction {
  readonly firstLength = Infinity;
  context!: Context;

  evaluate(x: Float64Array, out: Float64Array): Routine<number> {
    return this.fill(clone(x), out);
  }

  private *fill(x: Float64Array, out: Float64Array): Routine<number> {
    const { context } = this;
    const value = context.exactGradient ? NaN : yield context.value(x, true);
    if (value === Infinity) return value;
    yield context.gradient(x, value, out);
    return Number.isFinite(norm(out)) ? 0 : Infinity;
  }
}

/** The Hessians of one solve. */
export class SparseHessians {
  /** What a few columns have shown; null if that the Hessian is dense. */
  survey: Survey | null | undefined = undefined;
  /** Whether the user wrote `hess`. */
  readonly isUsers: boolean;
  private colored: ColoredHessian | undefined = undefined;
  private readonly given: UserFunction | undefined;
  private readonly reader: MatrixReader;
  private readonly source = new Gradient();
  private readonly folder = new Folder();
  private readonly ones: Float64Array;
  /** The length of the terms that made up the gradient, by the last Hessian. */
  private terms = 0;

  constructor(
    problem: Problem,
    private readonly recorder: Recorder,
  ) {
    this.given = hessianOnOffer(problem);
    this.isUsers = !!this.given && this.given === problem.options.hess;
    this.reader = new MatrixReader(problem, 'hess(x)', true);
    this.ones = zeros(problem.scaled.start.length).fill(1);
    const { sparsity = null, gr } = problem.options;
    if (sparsity !== null) this.adopt(readHessianStructure(problem, sparsity, 'sparsity'), isExact(gr));
  }

  /** Throws if the Hessians would have to come from values alone, and be too large for that. */
  refuseWithoutGradient({ options, scaled, definition }: Problem): void {
    const n = scaled.start.length;
    if (this.given || this.colored || isExact(options.gr) || n <= LARGEST_FULL.values) return;
    const fault = `${definition.name} takes at most ${LARGEST_FULL.values} parameters without a gradient, not ${n}`;
    throw new OptxError('too-large', `${fault}; give gr or sparsity, or wrap fn in autodiff.`);
  }

  /** The entries that are known, with both triangles. */
  get pattern(): Structure | undefined {
    return this.colored?.pattern;
  }

  /** How many gradients one Hessian takes. */
  get gradientsEach(): number {
    return this.given ? 0 : (this.colored?.colors ?? Infinity) + 1;
  }

  /** Takes this for the structure. */
  adopt(pattern: Structure, canMend = true): void {
    this.colored = new ColoredHessian(this.source, pattern, canMend);
  }

  /** Looks for the structure near `x`: at a few columns, and then in at most `mostProbes` gradients if they share no stencil. */
  *findPattern(context: Context, x: Float64Array, mostProbes: number): Routine {
    if (this.colored || !context.exactGradient || this.survey === null) return;
    if (this.survey && mostProbes === 0) return;
    this.source.context = context;
    const probe = yield* probeNear(context, this.source, x, zeros(context.n));
    this.survey ??= (yield* surveyHessian(probe)) ?? null;
    if (!this.survey) return;
    const { structure, hubs } = this.survey;
    const pattern = structure ?? (mostProbes > 0 ? yield* searchHessian(probe, hubs, mostProbes) : undefined);
    if (pattern) this.adopt(pattern);
    else if (mostProbes > 0) this.survey = null;
  }

  /** The lower triangle of the Hessian at `x`; nothing if it is dense and too large. */
  *at(
    context: Context,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
  ): Routine<SparseMatrix | undefined> {
    const { n, problem } = context;
    if (this.given) return this.folder.fold(yield* this.ask(context, x), this.ones, 1 / problem.fnscale);
    if (n > ALWAYS_FULL) yield* this.findPattern(context, x, Math.max(MOST_PROBES, n / 3));
    if (!this.colored && n > LARGEST_FULL.gradients) return undefined;
    if (!this.colored) this.adopt(fullStructure(n, n), false);
    return this.folder.fold(yield* this.difference(context, x, value, gradient), this.ones);
  }

  /** The Hessian that is on offer, with both triangles. */
  *ask({ problem }: Context, x: Float64Array): Routine<SparseMatrix> {
    let matrix!: SparseMatrix;
    const read = (returned: unknown): number => {
      matrix = this.reader.read(returned, problem.layout.size);
      return 0;
    };
    yield this.recorder.call({ user: this.given as UserFunction, counter: 'hess', read }, x, x);
    return matrix;
  }

  private *difference(
    context: Context,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
  ): Routine<SparseMatrix> {
    const colored = this.colored as ColoredHessian;
    const { n } = context;
    if (!context.exactGradient && colored.colors === n) {
      const values = zeros(n * n);
      yield context.derivatives(x, value, gradient, values);
      return { structure: colored.pattern, values };
    }
    this.source.context = context;
    const noise = context.exactGradient
      ? EPSILON * (norm(gradient) + this.terms)
      : (context.noise(value) / Math.cbrt(EPSILON)) * norm(x.map((_, j) => 1 / context.size(x, j)));
    const matrix = yield* colored.hessian(context, x, gradient, noise);
    const { starts } = matrix.structure;
    let squares = 0;
    for (let j = 0; j < n; j++)
      for (let k = starts[j]; k < starts[j + 1]; k++) squares += (matrix.values[k] * x[j]) ** 2;
    this.terms = Math.sqrt(squares) || 0;
    return matrix;
  }
}

const isExact = (gr: unknown): boolean => gr === true || typeof gr === 'function';
