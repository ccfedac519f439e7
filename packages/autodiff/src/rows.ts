// A curve's model is the same few operations for every row. So the predictors are traced too, and one short
// tape for each way through the model's branches serves all rows.
import { flatten, type Layout, layoutOf, pack } from '@optx/core/toolkit';
import { type Bounds, Differentiator } from './differentiator.js';
import type { Source } from './subject.js';
import type { Tape } from './tape/tape.js';
import type { Entries } from './tape/triplets.js';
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
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;

  private constructor(
    source: Source,
    private readonly layout: Layout,
    private readonly xs: readonly unknown[],
    private readonly bounds: Bounds,
  ) {
    const n = layout.size;
    const like = typeof xs[0] === 'number' ? undefined : layoutOf(xs[0]);
    this.width = like?.size ?? 1;
    this.predictors = new Float64Array(xs.length * this.width);
    this.rows = new Int32Array(xs.length * n);
    this.columns = new Int32Array(xs.length * n);
    for (let i = 0; i < xs.length; i++) {
      if (like) this.predictors.set(flatten(like, xs[i]), i * this.width);
      else this.predictors[i] = xs[i] as number;
      for (let j = 0; j < n; j++) {
        this.rows[i * n + j] = i;
        this.columns[i * n + j] = j;
      }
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

  /** Whether the last row has a tape at x. */
  serves(x: Float64Array): boolean {
    return !!this.tapeFor(Float64Array.of(...x, ...this.predictors.subarray(-this.width)));
  }

  /** The Jacobian at x; or nothing if some row is a special case, which is left to the long tape. */
  jacobian(x: Float64Array): Entries | undefined {
    const { xs, width, predictors, rows, columns } = this;
    const { fn } = this.oneRow;
    const n = x.length;
    const par = pack(this.layout, x);
    const values = new Float64Array(rows.length);
    const z = new Float64Array(n + width);
    z.set(x);
    for (let i = 0; i < xs.length; i++) {
      for (let k = 0; k < width; k++) z[n + k] = predictors[i * width + k];
      const tape = this.tapeFor(z);
      if (!tape || tape.output(0) !== fn(xs[i], par)) return undefined;
      const slopes = tape.adjoints();
      for (let j = 0; j < n; j++) values[i * n + j] = slopes[j];
    }
    return values.includes(NaN) ? undefined : { rows, columns, values };
  }

  /** A tape that has been replayed at z, which is the parameters and then one row's predictors. */
  private tapeFor(z: Float64Array): Tape | undefined {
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
