// A sum over rows as one operation of a tape. Its arguments are the numbers that the rows share.
import type { Call, Replay } from '../tape/operations.js';
import { LANES } from './lanes.js';
import type { Paths } from './paths.js';

export class RowSum implements Call {
  /** Where it was last run, and the point whose sides its ties then kept. */
  private at: number[] = [];
  private side: number[] | undefined;
  private hessian: Float64Array | undefined;

  constructor(private readonly paths: Paths) {}

  get hasBranches(): boolean {
    return this.paths.hasBranches;
  }

  get isForOneSolve(): boolean {
    return this.paths.tapes.some((tape) => tape.isForOneSolve);
  }

  run(args: number[], partial: Float64Array, at: number, replay: Replay): number {
    this.side = replay.mode === 'sides' ? this.at : undefined;
    this.at = args;
    this.hessian = undefined;
    const slopes = partial.subarray(at, at + args.length).fill(0);
    return replay.mode === 'quick' && this.paths.lanes
      ? this.byBlocks(slopes, replay)
      : this.byRows(slopes, replay);
  }

  bend(args: number[], i: number, j: number): number {
    this.hessian ??= (!this.side && this.paths.quickHessian(this.at)) || this.hessianByRows();
    return this.hessian[Math.max(i, j) * args.length + Math.min(i, j)];
  }

  private hessianByRows(): Float64Array {
    const { paths, at, side } = this;
    const hessian = new Float64Array(at.length ** 2);
    for (let row = 0; row < paths.table.length; row++) {
      const tape = paths.replayRow(row, at, side);
      if (!tape) return hessian.fill(NaN);
      tape.addHessian([hessian, at.length]);
    }
    return hessian;
  }

  private byBlocks(slopes: Float64Array, replay: Replay): number {
    const { paths } = this;
    const { length, blocks } = paths.table;
    let total = 0;
    paths.moveTo(this.at);
    for (let block = 0; block < blocks; block++) {
      if (!paths.runBlock(block, replay)) replay.holds = false;
      const count = Math.min(LANES, length - block * LANES);
      for (let lane = 0; lane < count; lane++) total += paths.values[lane];
    }
    for (const { slopes: byLane } of paths.lanes ?? [])
      for (let k = 0; k < byLane.length; k++) slopes[Math.floor(k / LANES)] += byLane[k];
    if (!slopes.every(Number.isFinite)) replay.needsExact = true;
    return total;
  }

  private byRows(slopes: Float64Array, replay: Replay): number {
    const { paths } = this;
    let total = 0;
    for (let row = 0; row < paths.table.length; row++) {
      const tape = paths.replayRow(row, this.at, this.side);
      if (!tape) {
        replay.holds = false;
        return NaN;
      }
      total += tape.output(0);
      replay.isTied ||= tape.last.isTied;
      replay.isSingular ||= tape.last.isSingular;
      replay.noteOutcomes(tape.last.outcomes);
      if (tape.hasLostSlope()) slopes.fill(NaN);
      const adjoints = tape.adjoints();
      for (let j = 0; j < tape.graph.inputs; j++) slopes[j] += adjoints[j];
    }
    return total;
  }
}
