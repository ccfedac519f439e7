// The Jacobian of a curve's model, from the short tapes of its rows.
import { type Layout, pack } from '@optx/core/toolkit';
import { Differentiator, gradientOf } from '../differentiator.js';
import { nudged } from '../points.js';
import type { Keeper } from '../recordings.js';
import { isOnStair, type Room } from '../stairs.js';
import { type Source, subjectOf } from '../subject.js';
import { Replay } from '../tape/operations.js';
import { isWithinRounding, type Tape } from '../tape/tape.js';
import { DataShape } from '../trace/data.js';
import type { Subject } from '../trace/record.js';
import { LANES } from './lanes.js';
import { Paths } from './paths.js';
import { Table } from './table.js';

// Beyond this, one long tape of all rows is better, as it keeps the zeros out.
const MOST_PARAMETERS = 100;

/** The list of the model's values at all rows. */
export const allRows = (
  source: Source,
  layout: Layout,
  xs: readonly unknown[],
  isVectorized: boolean,
): Subject => ({
  ...subjectOf(source, layout),
  evaluate: (call, par) => (isVectorized ? call(structuredClone(xs), par) : xs.map((x) => call(x, par))),
});

export class RowByRow {
  private constructor(
    private readonly source: Source,
    private readonly layout: Layout,
    private readonly xs: readonly unknown[],
    private readonly room: Room,
    private readonly shape: DataShape,
    private readonly paths: Paths,
  ) {}

  /** Nothing if the predictors differ in shape, or if there are too many parameters. */
  static of(source: Source, layout: Layout, xs: readonly unknown[], room: Room): RowByRow | undefined {
    const shape = new DataShape([xs[0]]);
    const table = layout.size <= MOST_PARAMETERS ? Table.of(shape, xs.length, (i) => [xs[i]]) : undefined;
    return table && new RowByRow(source, layout, xs, room, shape, new Paths(table));
  }

  /**
   * Whether short tapes serve all rows. That is tried beside the start: at a round start such as 0, a row may
   * have the value of a tape that is not its own.
   */
  serves(start: Float64Array, factors: ArrayLike<number>): boolean {
    const x = nudged(start, this.room, 1e-6);
    // The last row is seldom a special case.
    return !!this.tapeFor(x, this.xs.length - 1) && !!this.jacobian(x, factors);
  }

  /** The Jacobian at x, with each row times its factor; or nothing if some row is a case for the long tape. */
  jacobian(x: Float64Array, factors: ArrayLike<number>): Float64Array[] | undefined {
    const { paths } = this;
    const { length, blocks } = paths.table;
    const n = x.length;
    const heights = this.heightsAt(x);
    const slopes = new Float64Array(length * n);
    paths.moveTo(x);
    for (let block = 0; block < blocks; block++) {
      if (this.fillBlock(slopes, block, heights)) continue;
      for (let i = block * LANES; i < Math.min((block + 1) * LANES, length); i++)
        if (!this.fillRow(slopes, i, x, heights[i])) return undefined;
    }
    if (paths.hasBranches && this.isOnStair(x, heights, slopes)) return undefined;
    const rows: Float64Array[] = [];
    for (let i = 0; i < length; i++) {
      for (let j = 0; j < n; j++) slopes[i * n + j] *= factors[i];
      rows.push(new Float64Array(slopes.buffer, 8 * n * i, n));
    }
    return rows;
  }

  private heightsAt(x: Float64Array): Float64Array {
    const { xs } = this;
    const { fn } = this.source;
    const par = pack(this.layout, x);
    const heights = new Float64Array(xs.length);
    for (let i = 0; i < xs.length; i++) heights[i] = fn(xs[i], par) as number;
    return heights;
  }

  private fillBlock(slopes: Float64Array, block: number, heights: Float64Array): boolean {
    const { paths } = this;
    const n = this.layout.size;
    const from = block * LANES;
    const count = Math.min(LANES, heights.length - from);
    const replay = new Replay('quick');
    for (const lanes of paths.lanes ?? []) lanes.clearSlopes();
    if (!paths.runBlock(block, replay) || !replay.isOrdinary) return false;
    for (let lane = 0; lane < count; lane++)
      if (!isWithinRounding(paths.values[lane], heights[from + lane], 0)) return false;
    let total = 0;
    for (const { slopes: byLane } of paths.lanes ?? []) {
      for (let j = 0; j < n; j++) {
        for (let lane = 0; lane < count; lane++) {
          slopes[(from + lane) * n + j] += byLane[j * LANES + lane];
          total += byLane[j * LANES + lane];
        }
      }
    }
    return Number.isFinite(total);
  }

  private fillRow(slopes: Float64Array, i: number, x: Float64Array, height: number): boolean {
    const tape = this.tapeFor(x, i);
    if (!tape?.last.isOrdinary || tape.output(0) !== height) return false;
    const row = tape.adjoints().subarray(0, x.length);
    slopes.set(row, i * x.length);
    return row.every(Number.isFinite);
  }

  private isOnStair(x: Float64Array, values: Float64Array, slopes: Float64Array): boolean {
    const n = x.length;
    const valuesAt = (point: Float64Array) => {
      try {
        return this.heightsAt(point);
      } catch {
        return undefined;
      }
    };
    const slopesAlong = (direction: Float64Array) =>
      values.map((_, i) => direction.reduce((sum, step, j) => sum + step * slopes[i * n + j], 0));
    const gradient = () =>
      x.map((_, j) => values.reduce((sum, _, i) => sum + Math.abs(slopes[i * n + j]), 0));
    return isOnStair({ x, values, valuesAt, slopesAlong, gradient }, this.room);
  }

  /** A tape that has been replayed at x for row i. */
  private tapeFor(x: Float64Array, i: number): Tape | undefined {
    const { paths, shape, room } = this;
    const known = paths.replayRow(i, x);
    if (known || paths.isFull) return known;
    const oneRow: Subject = {
      ...subjectOf(this.source, this.layout),
      data: [this.xs[i]],
      hasDataAsInputs: true,
      evaluate: (call, par, [predictors]) => call(predictors, par),
    };
    const keeper: Keeper = { shape };
    const differentiator = new Differentiator(oneRow, { room, keeper });
    try {
      differentiator.derive(x, gradientOf());
    } catch {
      return undefined;
    }
    const tape = differentiator.tapeAt(x);
    // A tape that had to take the predictors for constants serves no other row.
    if (!tape || keeper.needsConstants || keeper.shape !== shape) return undefined;
    paths.add(tape);
    paths.moveTo(x);
    return paths.replayRow(i, x);
  }
}
