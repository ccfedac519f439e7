// A function of one row is the same few operations for every row. So the row's numbers are data of the recording,
// and one short tape for each path through its branches serves all rows.
import { Replay } from '../tape/operations.js';
import type { Tape } from '../tape/tape.js';
import { LANES, Lanes } from './lanes.js';
import type { Table } from './table.js';

// Each path is tried in turn, so beyond this many one long tape of all rows is better.
const MOST_PATHS = 16;

export class Paths {
  readonly tapes: Tape[] = [];
  /** The same paths on the kernels, unless one of them cannot be. */
  lanes: Lanes[] | undefined = [];
  /** The values of the block that was last run, and a mark for each of its rows that no path served. */
  readonly values = new Float64Array(LANES);
  readonly pending = new Uint8Array(LANES);

  /** The paths with the steps of their Hessians, once one has been asked for. */
  private bending: (Lanes | undefined)[] = [];

  constructor(readonly table: Table) {}

  get isFull(): boolean {
    return this.tapes.length === MOST_PATHS;
  }

  get hasBranches(): boolean {
    return this.tapes.some((tape) => tape.hasBranches);
  }

  add(tape: Tape): void {
    this.tapes.push(tape);
    const lanes = this.lanes && this.lanesOf(tape);
    if (lanes) this.lanes?.push(lanes);
    else this.lanes = undefined;
  }

  /** The tape of row i, replayed exactly at x. With `side`, ties go the way that they go at that point. */
  replayRow(i: number, x: ArrayLike<number>, side?: ArrayLike<number>): Tape | undefined {
    const { table } = this;
    for (const tape of this.tapes) {
      tape.load(table.numbers, table.width, table.placeOf(i), LANES);
      if (!tape.replay(side ?? x).holds) continue;
      return !side || tape.replay(x, 'sides').holds ? tape : undefined;
    }
    return undefined;
  }

  /** Moves the lanes to x, and clears their slopes. */
  moveTo(x: ArrayLike<number>): void {
    for (const lanes of this.lanes ?? []) lanes.moveTo(x);
  }

  /** Runs a block on the kernels, which adds to their slopes. Returns whether every row had a path. */
  runBlock(index: number, replay: Replay, paths = this.lanes ?? []): boolean {
    const { table, pending, values } = this;
    let left = Math.min(LANES, table.length - index * LANES);
    pending.fill(1).fill(0, left);
    const block = table.block(index);
    for (const lanes of paths) if (left) left -= lanes.run(block, pending, values, replay);
    return left === 0;
  }

  /** The lower triangle of the sum's Hessian from the kernels; nothing if they meet anything out of the ordinary. */
  quickHessian(x: ArrayLike<number>): Float64Array | undefined {
    if (this.bending.length < this.tapes.length)
      this.bending = this.tapes.map((tape) => this.lanesOf(tape, true));
    const paths = this.bending.filter((lanes) => !!lanes);
    if (paths.length < this.tapes.length) return undefined;
    const replay = new Replay('quick');
    for (const lanes of paths) lanes.moveTo(x);
    for (let block = 0; block < this.table.blocks; block++)
      if (!this.runBlock(block, replay, paths) || !replay.isOrdinary) return undefined;
    const hessian = new Float64Array(x.length ** 2);
    for (const lanes of paths) lanes.addHessian([hessian, x.length]);
    return hessian.every(Number.isFinite) ? hessian : undefined;
  }

  private lanesOf({ graph }: Tape, hasHessian = false): Lanes | undefined {
    return Lanes.of(graph, this.table.isFinite ? this.table.width : 0, hasHessian);
  }
}
