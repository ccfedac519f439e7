// How far a traced number can go while the parameters keep to their bounds, by interval arithmetic: Moore (1966),
// Interval Analysis. A range may be too wide, and is never too narrow.
import type { Bounds } from '../points.js';
import * as Op from '../tape/operations.js';
import { RULES } from '../tape/rules.js';
import type { Recorder, Traced } from './recorder.js';

type Range = [lower: number, upper: number];

const ANY: Range = [-Infinity, Infinity];
const WAVES: unknown[] = [Math.sin, Math.cos, Math.tan];

/** The range of a function that is monotonic on either side of 0, in each argument. */
function spanned(fn: (a: number, b: number) => number, a: Range, b: Range): Range {
  const marks = ([lower, upper]: Range) => (lower < 0 && upper > 0 ? [lower, upper, 0, -0] : [lower, upper]);
  const values = marks(a).flatMap((x) => marks(b).map((y) => fn(x, y)));
  return values.includes(NaN) ? ANY : [Math.min(...values), Math.max(...values)];
}

export class Ranges {
  private readonly known: Range[] = [];

  constructor(
    private readonly recorder: Recorder,
    private readonly bounds: Bounds | undefined,
  ) {}

  of(numbers: Traced[]): Bounds {
    const { known, bounds } = this;
    const ranges = numbers.map(({ node }) => {
      while (bounds && known.length <= node) known.push(this.rangeOf(known.length, bounds));
      return known[node] ?? ANY;
    });
    return { lower: ranges.map(([lower]) => lower), upper: ranges.map(([, upper]) => upper) };
  }

  private rangeOf(node: number, { lower, upper }: Bounds): Range {
    const { inputs, op, a, b, c } = this.recorder;
    if (node < inputs) return [lower[node], upper[node]];
    const constant = c[node];
    const over = (fn: (a: number, b: number) => number) =>
      spanned(fn, this.known[a[node]], this.known[b[node]] ?? [0, 0]);
    switch (op[node]) {
      case Op.CONSTANT:
        return [constant, constant];
      case Op.SCALE:
        return over((x) => constant * x);
      case Op.SHIFT:
        return over((x) => x + constant);
      case Op.ADD: {
        const [[low, high], other] = [this.known[a[node]], this.known[b[node]].map((y) => constant * y)];
        return [low + Math.min(...other), high + Math.max(...other)];
      }
      case Op.MULTIPLY:
        return over(Op.times);
      case Op.ABS:
        return over(Math.abs);
      case Op.MAX:
        return over(Math.max);
      case Op.MIN:
        return over(Math.min);
      default: {
        const fn = op[node] === Op.REMAINDER || op[node] === Op.ATAN2 ? undefined : RULES[op[node]]?.value;
        return fn && !WAVES.includes(fn) ? over(fn) : ANY;
      }
    }
  }
}
