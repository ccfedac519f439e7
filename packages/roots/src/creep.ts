// Nearer to a multiple root than the step of the differences, the Jacobian is far too steep and the descent only creeps.
// Its direction is still right, so values alone can finish along it.
import { type Context, clone, type Routine, same } from '@optx/core/toolkit';

// A descent creeps if over so many iterations it moves by less than this share, and the squares keep more than that one.
const ITERATIONS = 8;
const SHORT_MOVE = 1e-5;
const SLOW_FALL = 1e-3;
const MOST_TRIES = 200;

/** Watches one descent. */
export class CreepWatch {
  /** The move over the last iterations, once they have crept. */
  move: Float64Array | undefined = undefined;
  private iterations = 0;
  private x: Float64Array;
  private value: number;

  constructor(private readonly context: Context) {
    this.x = clone(context.best.x);
    this.value = context.best.value;
  }

  /** Notes an iteration, and says whether the descent creeps. */
  creeps(x: Float64Array, value: number): boolean {
    if (++this.iterations % ITERATIONS) return false;
    const move = x.map((element, j) => element - this.x[j]);
    const isShort = move.every(
      (length, j) => Math.abs(length) <= SHORT_MOVE * Math.min(Math.abs(x[j]), this.context.size(x, j)),
    );
    if (isShort && value > SLOW_FALL * this.value) this.move = move;
    [this.x, this.value] = [clone(x), value];
    return !!this.move;
  }

  /** Goes on along the creep, if there was one, by steps that double after a fall and otherwise turn back and halve. */
  *follow(): Routine {
    const { context, move } = this;
    for (let k = 0, multiple = 1; move && k < MOST_TRIES && this.value > 0; k++) {
      const x = this.x.map((element, j) => element + multiple * move[j]);
      if (same(x, this.x)) return;
      const value = yield context.value(x);
      if (value < this.value) [this.x, this.value, multiple] = [x, value, 2 * multiple];
      else multiple /= -2;
    }
  }
}
