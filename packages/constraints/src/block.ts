// `eq` or `ineq`: its values, and its Jacobian from the user or by differences.
import {
  type Callback,
  type Context,
  clone,
  dot,
  EPSILON,
  isList,
  mustBe,
  type Problem,
  type Recorder,
  type Request,
  type Routine,
  readNumbers,
  type VectorFunction,
  zeros,
} from '@optx/core/toolkit';
import {
  findStructure,
  fullStructure,
  MatrixReader,
  SparseDifferences,
  type SparseMatrix,
} from '@optx/sparse';

// With so few parameters, finding and testing a pattern costs about as much as it saves.
const LARGEST_DENSE = 30;

/** The nearest power of two, by which scaling is exact. */
export const powerOfTwo = (value: number): number => 2 ** Math.round(Math.log2(value));

/** The constraints that one of the user's functions returns. */
export class Block {
  /** How many they are; -1 until the first call. */
  count = -1;
  /** The place of the first among all constraints. */
  offset = 0;
  /** For each that no parameter moves, and that misses by next to nothing: that value, which is read as 0. */
  readonly forgiven = new Map<number, number>();
  private readonly reader: MatrixReader;
  private differences: SparseDifferences | undefined = undefined;
  /** The constraints times `weights`, so that no row's units decide the difference steps of the others. */
  private readonly weighted: VectorFunction & { firstLength: number };
  private weights: Float64Array = zeros(0);

  constructor(
    problem: Problem,
    private readonly recorder: Recorder,
    /** The option that gave them. */
    readonly name: 'eq' | 'ineq',
    private readonly user: Callback['user'],
    /** The Jacobian's callback, if there is one. */
    readonly userJacobian: Callback['user'] | undefined,
  ) {
    this.reader = new MatrixReader(problem, `${name}Jacobian(x)`);
    this.weighted = { firstLength: Infinity, evaluate: (x, out) => this.evaluate(x, out, this.weights) };
  }

  /** Makes the first call, which shows how many constraints there are. */
  *evaluateFirst(x: Float64Array): Routine<Float64Array> {
    let values = zeros(0);
    const read = (returned: unknown): number => {
      values = zeros(isList(returned) ? returned.length : 1);
      this.count = values.length;
      return this.read(returned, values);
    };
    yield this.recorder.call({ user: this.user, counter: this.name, read }, x, x);
    return values;
  }

  /** Asks for the values at `x`. The reply is Infinity if they are not all finite. */
  evaluate(x: Float64Array, out: Float64Array, weights?: Float64Array): Request {
    const read = (returned: unknown): number => this.read(returned, out, weights);
    return this.recorder.call({ user: this.user, counter: this.name, read }, x, out);
  }

  /** The Jacobian that the user's callback gives at `x`. */
  *givenJacobian(x: Float64Array): Routine<SparseMatrix> {
    let jacobian = { structure: fullStructure(0, 0), values: zeros(0) };
    const read = (returned: unknown): number => {
      jacobian = this.reader.read(returned, this.count);
      return 0;
    };
    yield this.recorder.call({ user: this.userJacobian as Callback['user'], read }, x, x);
    return jacobian;
  }

  /** The Jacobian by differences. `c`, `scale` and `terms` are those of all constraints; a scale of 0 is unknown. */
  *differenceJacobian(
    context: Context,
    x: Float64Array,
    c: Float64Array,
    scale: Float64Array,
    terms: Float64Array,
  ): Routine<SparseMatrix> {
    const { count, offset, weighted } = this;
    const { n } = context;
    if (count === 0 || n === 0) return { structure: fullStructure(count, n), values: zeros(0) };
    const weights = zeros(count).map(
      (_, i) => 1 / powerOfTwo(scale[offset + i] || Math.abs(c[offset + i]) || 1),
    );
    this.weights = weights;
    if (scale[offset] > 0) weighted.firstLength = Math.sqrt(count);
    const values = weights.map((weight, i) => weight * c[offset + i]);
    const summed = weights.map((weight, i) => weight * (terms[offset + i] + Math.abs(c[offset + i])));
    if (!this.differences) {
      const found = n > LARGEST_DENSE ? yield* findStructure(context, weighted, x, values) : undefined;
      this.differences = new SparseDifferences(weighted, found ?? fullStructure(count, n));
    }
    const noise = EPSILON * Math.sqrt(dot(summed, summed));
    const { structure, values: slopes } = yield* this.differences.jacobian(context, clone(x), values, noise);
    for (let k = 0; k < slopes.length; k++) slopes[k] /= weights[structure.rows[k]];
    return { structure, values: slopes };
  }

  private read(returned: unknown, out: Float64Array, weights?: Float64Array): number {
    const what = `${this.name}(x)`;
    const list = typeof returned === 'number' ? [returned] : returned;
    if (!isList(list)) mustBe('invalid-return', what, 'a number or an array of numbers', returned);
    readNumbers(list, out, 0, this.count, 'invalid-return', what);
    for (const [i, value] of this.forgiven) if (out[i] === value) out[i] = 0;
    let reply = 0;
    for (let i = 0; i < out.length; i++) {
      if (weights) out[i] *= weights[i];
      if (!Number.isFinite(out[i])) reply = Infinity;
    }
    return reply;
  }
}

/** The blocks of a problem, `eq` first. */
export function blocksOf(problem: Problem, recorder: Recorder): Block[] {
  return (['eq', 'ineq'] as const).flatMap((name) => {
    const [values, jacobian] = [name, `${name}Jacobian`].map((key) => {
      const given = problem.options[key] ?? undefined;
      if (given !== undefined && typeof given !== 'function')
        mustBe('invalid-argument', key, 'a function', given);
      return given as Callback['user'] | undefined;
    });
    if (jacobian && !values) mustBe('invalid-argument', name, `given with ${name}Jacobian`, values);
    return values ? [new Block(problem, recorder, name, values, jacobian)] : [];
  });
}
