// One equation as an oracle. Core's drivers see its magnitude; the search keeps each value with its sign.
import {
  type Callback,
  type Context,
  mustBe,
  type Oracle,
  type Problem,
  type Recorder,
  type Request,
  type Routine,
  zeros,
} from '@optx/core/toolkit';
import type { Sample } from './chandrupatla.js';
import type { Point } from './vanishing.js';

/** A sample as a point of a system. */
export const pointOf = ({ x, f }: Sample): Point => ({
  x: Float64Array.of(x),
  residuals: Float64Array.of(f),
});

/** The user's function of one number. */
export class Equation implements Oracle {
  readonly exactGradient = false;
  /** The root, once it is found. A tail that dies away may have come nearer to 0, so it need not be the best point. */
  root: Sample | undefined = undefined;
  private readonly callback: Callback;

  constructor(
    problem: Problem,
    private readonly recorder: Recorder,
    /** What core's drivers see of a value. */
    rank: (value: number) => number = Math.abs,
  ) {
    this.callback = {
      user: problem.fn,
      counter: 'fn',
      read(returned, x, out) {
        if (typeof returned !== 'number')
          mustBe('invalid-return', 'The return value of fn', 'a number', returned);
        out[0] = returned;
        return recorder.record(x, rank(returned), 0, out);
      },
    };
  }

  /** The point at which the equation is smallest so far. */
  get best(): Sample {
    const { x, vector } = this.recorder.best;
    return { x: x[0], f: vector?.[0] ?? NaN };
  }

  evaluate(x: Float64Array, out: Float64Array, difference = false): Request {
    return this.recorder.call(this.callback, x, out, difference);
  }

  value(_: Context, x: Float64Array, difference: boolean): Request {
    return this.evaluate(x, zeros(1), difference);
  }

  /** The value at `x`, or at the bound that `x` is beyond. */
  *sample(x: number): Routine<Sample> {
    const [point, out] = [Float64Array.of(x), zeros(1)];
    yield this.evaluate(point, out);
    return { x: point[0], f: out[0] };
  }
}
