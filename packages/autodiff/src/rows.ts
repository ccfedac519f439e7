// A curve's model is the same few operations for every row. So the predictors are traced too, and one short
// tape for each way through the model's branches serves all rows.
import { flatten, type Layout, layoutOf, pack } from '@optx/core/toolkit';
import { type Bounds, Differentiator, nudged } from './differentiator.js';
import type { Source } from './subject.js';
import { BATCH, Batch } from './tape/batch.js';
import type { Tape } from './tape/tape.js';
import type { Subject } from './trace/record.js';

// Beyond these, one long tape of all rows is better: it is not tried row by row, and it keeps the zeros out.
const MOST_TAPES = 8;
const MOST_PARAMETERS = 100;

/** The list of the model's values at all rows. */
export const allRows = (source: Source, layout: Layout, xs: readonly unknown[]): Subject => ({
  ...source,
  shape: (x) => pack(layout, x),
  evaluate: (call, par) => xs.map((x) => call(x, par)),
});

export class RowByRow {
  private readonly tapes: Tape[] = [];
  private readonly oneRow: Subject;
  /** The numbers of all rows' predictors, in turn. */
  private readonly predictors: Float64Array;
  private readonly width: number;
  /** The inputs of a tape: the parameters, and then one row's predictors. */
  private readonly point: Float64Array;
  /** For a model with no branch. */
  private batch: Batch | undefined;

  private constructor(
    source: Source,
    private readonly layout: Layout,
    private readonly xs: readonly unknown[],
    private readonly bounds: Bounds,
  ) {
    const n = layout.size;
    const like = typeof xs[0] === 'number' ? undefined : layoutOf(xs[0]);
    this.width = like?.size ?? 1;
    this.point = new Float64Array(n + this.width);
    this.predictors = new Float64Array(xs.length * this.width);
    for (let i = 0; i < xs.length; i++) {
      if (like) this.predictors.set(flatten(like, xs[i]), i * this.width);
      else this.predictors[i] = xs[i] as number;
    }
    this.oneRow = {
      ...source,
      shape: (z) => [like ? pack(like, z.subarray(n)) : z[n], pack(layout, z.subarray(0, n))],
      evaluate: (call, args) => call(...(args as unknown[])),
    };
  }

  /** Nothing if the predictors are not all numbers, or if there are too many parameters. */
  static of(source: Source, layout: Layout, xs: readonly unknown[], bounds: Bounds): RowByRow | undefined {
    try {
      return layout.size <= MOST_PARAMETERS ? new RowByRow(source, layout, xs, bounds) : undefined;
    } catch {
      return undefined;
    }
  }

  /**
   * Whether short tapes serve all rows. That is tried beside the start: at a round start such as 0, a row may
   * have the value of a tape that is not its own.
   */
  serves(start: Float64Array, factors: ArrayLike<number>): boolean {
    const x = nudged(start, this.bounds);
    // The last row is seldom a special case.
    const tape = this.tapeFor(x, this.xs.length - 1);
    this.batch = tape && Batch.of(tape.graph);
    return !!tape && !!this.jacobian(x, factors);
  }

  /** The Jacobian at x, with each row times its factor; or nothing if some row is a case for the long tape. */
  jacobian(x: Float64Array, factors: ArrayLike<number>): Float64Array[] | undefined {
    const { length } = this.xs;
    const n = x.length;
    const par = pack(this.layout, x);
    const values = new Float64Array(length * n);
    const rows: Float64Array[] = [];
    for (let i = 0; i < length; i++) rows.push(new Float64Array(values.buffer, 8 * n * i, n));
    for (let j = 0; j < n; j++) this.batch?.value.fill(x[j], j * BATCH, (j + 1) * BATCH);
    for (let from = 0; from < length; from += BATCH) {
      const to = Math.min(from + BATCH, length);
      if (this.fillBatch(values, from, to, par, factors)) continue;
      for (let i = from; i < to; i++) if (!this.fillRow(rows[i], i, x, par, factors[i])) return undefined;
    }
    return rows;
  }

  private fillBatch(
    values: Float64Array,
    from: number,
    to: number,
    par: unknown,
    factors: ArrayLike<number>,
  ): boolean {
    const { batch, xs, width, predictors } = this;
    if (!batch) return false;
    const { value, adjoint, graph } = batch;
    const { fn } = this.oneRow;
    const n = this.layout.size;
    for (let k = 0; k < width; k++)
      for (let i = from; i < to; i++) value[(n + k) * BATCH + i - from] = predictors[i * width + k];
    batch.run();
    let total = 0;
    for (let i = from; i < to; i++) {
      if (value[graph.outputs[0] * BATCH + i - from] !== fn(xs[i], par)) return false;
      for (let j = 0, factor = factors[i]; j < n; j++) {
        const slope = factor * adjoint[j * BATCH + i - from];
        values[i * n + j] = slope;
        total += slope;
      }
    }
    return Number.isFinite(total);
  }

  private fillRow(row: Float64Array, i: number, x: Float64Array, par: unknown, factor: number): boolean {
    const { fn } = this.oneRow;
    const tape = this.tapeFor(x, i);
    if (!tape || tape.output(0) !== fn(this.xs[i], par)) return false;
    const slopes = tape.adjoints();
    for (let j = 0; j < row.length; j++) row[j] = factor * slopes[j];
    return !row.includes(NaN);
  }

  /** A tape that has been replayed at x for row i. */
  private tapeFor(x: Float64Array, i: number): Tape | undefined {
    const { point: z, width, predictors } = this;
    z.set(x);
    for (let k = 0; k < width; k++) z[x.length + k] = predictors[i * width + k];
    for (const tape of this.tapes) {
      const { holds, isTied, isSingular } = tape.replay(z);
      if (holds) return isTied || isSingular ? undefined : tape;
    }
    if (this.tapes.length === MOST_TAPES) return undefined;
    const [lower, upper] = [z.slice(), z.slice()];
    lower.set(this.bounds.lower);
    upper.set(this.bounds.upper);
    const differentiator = new Differentiator(this.oneRow, { lower, upper });
    try {
      differentiator.derive(z, (tape) => tape.gradient());
    } catch {
      return undefined;
    }
    const tape = differentiator.tapeAt(z);
    if (tape) this.tapes.push(tape);
    return tape;
  }
}
