// A helper that cannot be read, but is smooth from numbers to a number, becomes one operation that is differenced.
import { difference, HELPER_BEND, HELPER_SLOPE } from '../differences.js';
import type { Bounds } from '../points.js';
import { CALL, type Call } from '../tape/operations.js';
import type { Ranges } from './ranges.js';
import { plain, type Recorder, Traced } from './recorder.js';

// An estimate with a larger relative error is not of a smooth function.
const SLOPE_ACCURACY = 1e-6;
const BEND_ACCURACY = 1e-5;
// Far enough to leave the stair on which the leading bits of a number stay the same.
const STAIR = 1e-3;

type Numeric = (args: ArrayLike<number>) => number;

class Differenced implements Call {
  readonly isForOneSolve = true;

  constructor(
    private readonly fn: Numeric,
    /** What its arguments can be while the parameters keep to their bounds. */
    private readonly bounds: Bounds,
  ) {}

  run(args: number[], partial: Float64Array, at: number): number {
    for (let i = 0; i < args.length; i++) partial[at + i] = this.slope(args, i);
    return this.fn(args);
  }

  bend(args: number[], i: number, j: number): number {
    if (i === j) return this.derivative(this.fn, args, i, HELPER_BEND, BEND_ACCURACY);
    const slope: Numeric = (point) => this.slope(point, Math.min(i, j));
    return this.derivative(
      slope,
      args,
      Math.max(i, j),
      { ...HELPER_BEND, order: 1 },
      BEND_ACCURACY,
      this.fn(args),
    );
  }

  slope(args: ArrayLike<number>, i: number): number {
    return this.derivative(this.fn, args, i, HELPER_SLOPE, SLOPE_ACCURACY);
  }

  /** NaN if it cannot be had to this accuracy. An error that is a mere share of `beside` does not count. */
  private derivative(
    fn: Numeric,
    args: ArrayLike<number>,
    i: number,
    scheme: typeof HELPER_SLOPE,
    accuracy: number,
    beside = 0,
  ): number {
    const { lower, upper } = this.bounds;
    if (lower[i] === upper[i]) return 0;
    const found = difference((point) => [fn(point)], Float64Array.from(args), i, this.bounds, scheme);
    if (!found) return NaN;
    const { values, errors, magnitude, rounding } = found;
    const area = beside
      ? Array.from(args).reduce((product, arg) => product * Math.max(Math.abs(arg), 1), 1)
      : 1;
    const isAccurate = errors[0] <= accuracy * magnitude + 16 * rounding + (1e-9 * Math.abs(beside)) / area;
    return isAccurate ? values[0] : NaN;
  }
}

/** The result of `call(args)`, with plain numbers in the place of the traced ones. Nothing if it is not smooth. */
export function callUnread(
  recorder: Recorder,
  ranges: Ranges,
  call: (args: unknown[]) => unknown,
  args: unknown[],
): { value: unknown } | undefined {
  const operands = args.filter((arg) => arg instanceof Traced);
  const at = (numbers: ArrayLike<number>): unknown => {
    let next = 0;
    return call(args.map((arg) => (arg instanceof Traced ? numbers[next++] : arg)));
  };
  const fn: Numeric = (numbers) => {
    try {
      return at(numbers) as number;
    } catch {
      // A difference has left its domain.
      return NaN;
    }
  };
  try {
    const point = operands.map(plain<number>);
    const value = at(point);
    if (!operands.length) return { value };
    if (typeof value !== 'number' || value !== at(point)) return undefined;
    const bounds = ranges.of(operands);
    const moved = (share: number): number[] =>
      point.map((x, i) =>
        Math.min(Math.max(x + share * (Math.abs(x) + 1), bounds.lower[i]), bounds.upper[i]),
      );
    // Bits of a number are whole on every stair. The caller that puts them together again may be smooth.
    if ([value, fn(moved(STAIR)), fn(moved(-STAIR))].every(Number.isInteger)) return undefined;
    const differenced = new Differenced(fn, bounds);
    if (point.some((_, i) => Number.isNaN(differenced.slope(point, i)))) return undefined;
    return { value: recorder.recordCall(CALL, value, operands, differenced) };
  } catch {
    return undefined;
  }
}
