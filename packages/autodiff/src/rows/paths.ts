// A function of one row is the same few operations for every row. So the row's numbers are data of the recording,
// and one short tape for each path through its branches serves all rows.
import type { Replay } from '../tape/operations.js';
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

  constructor(readonly table: Table) {}

  get isFull(): boolean {
    return this.tapes.length === MOST_PATHS;
  }

  get hasBranches(): boolean {
    return this.tapes.some((tape) => tape.hasBranches);
  }

  add(tape: Tape): void {
    const { table } = this;
    this.tapes.push(tape);
    const lanes = this.lanes && Lanes.of(tape.graph, table.isFinite ? table.width : 0);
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
  runBlock(index: number, replay: Replay): boolean {
    const { table, pending, values } = this;
    let left = Math.min(LANES, table.length - index * LANES);
    pending.fill(1).fill(0, left);
    const block = table.block(index);
    for (const lanes of this.lanes ?? []) if (left) left -= lanes.run(block, pending, values, replay);
    return left === 0;
  }
}
