// A context over a few of the parameters, with the others held at a point.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { clone, zeros } from '../math/vectors.js';
import { derivedContext } from './derived.js';

/** The solve as a function of the parameters `subset` alone, from the point `x`, whose value is known. */
export function restrictedContext(outer: Context, x: Float64Array, value: number, subset: number[]): Context {
  const pick = (whole: Float64Array): Float64Array => Float64Array.from(subset, (i) => whole[i]);
  const lift = (part: Float64Array): Float64Array => {
    const whole = clone(x);
    for (const [k, i] of subset.entries()) whole[i] = part[k];
    return whole;
  };
  function* gradient(part: Float64Array, out: Float64Array): Routine<number> {
    const whole = zeros(x.length);
    yield outer.gradient(lift(part), NaN, whole);
    out.set(pick(whole));
    return 0;
  }
  const { problem, start, lower, upper, differences, startValue, tolerance } = outer;
  const scaled = { start: pick(start), lower: pick(lower), upper: pick(upper) };
  // The accounts are the solve's own. Only the box and the sizes are cut down, and so few can afford the full check.
  const accounts: Context = Object.create(outer, {
    problem: {
      value: Object.create(problem, {
        scaled: { value: scaled },
        control: { value: { ...problem.control, check: 'full' } },
      }),
    },
    start: { value: scaled.start },
    differences: { value: { lengths: differences.lengths && pick(differences.lengths) } },
  });
  return derivedContext(accounts, {
    *value(part, difference) {
      return yield outer.value(lift(part), difference);
    },
    gradient: outer.exactGradient ? gradient : undefined,
    known: { x: pick(x), value },
    startValue,
    tolerance,
  });
}
