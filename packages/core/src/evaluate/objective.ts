// The user's `fn`, `gr` and `hess` as an oracle.
import type { Approximator, Caller, Context, Oracle, Recorder } from '../contract/context.js';
import type { Callback, Routine } from '../contract/requests.js';
import { copy, hasNaN, same, zeros } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';
import { gradientGiven, readGradient, readHessian, readValue } from './callbacks.js';

// Above this size, copying each gradient costs more than the one call that it may save.
const LARGEST_REMEMBERED = 100;

function* givenHessian(
  caller: Caller,
  context: Context,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
): Routine<boolean> {
  const { problem } = context;
  const { hess } = problem.options;
  if (typeof hess === 'function') {
    yield context.gradient(x, value, gradient);
    yield caller.call(
      { user: hess, counter: 'hess', read: (rows) => readHessian(problem, rows, hessian) },
      x,
      hessian,
    );
  } else yield (hess as Approximator).approximate(context, x, value, gradient, hessian);
  return true;
}

/** The objective as the user gave it. A wrapper that must see its calls or its values passes a `caller` of its own. */
export function objectiveOf(problem: Problem, recorder: Recorder, caller: Caller = recorder): Oracle {
  const { gr, hess } = problem.options;
  const { start } = problem.scaled;
  const fills = gr === true;
  /** The last gradient, and whether it is that of `lastX`. */
  let lastGradient: Float64Array | undefined;
  let lastX: Float64Array | undefined;
  let isKnown = false;

  const spareGradient = (): Float64Array => {
    isKnown = false;
    lastGradient ??= zeros(start.length);
    return lastGradient;
  };
  const takeGradient = (given: unknown, x: Float64Array, out: Float64Array): number => {
    readGradient(problem, given, out);
    const isFirst = (fills ? recorder.counts.fn : recorder.counts.gr) === 1;
    if (isFirst && recorder.best.value < Infinity && same(x, start) && hasNaN(out)) {
      const message = 'The gradient holds NaN at the start. Check gr, or start elsewhere.';
      recorder.halt({ status: 'bad-start', reason: 'gradient-not-finite', message });
    }
    // What a batch leaves behind would depend on the order of its calls.
    if (!recorder.batchNumber && (x.length <= LARGEST_REMEMBERED || out === lastGradient)) {
      if (out !== lastGradient) copy(spareGradient(), out);
      lastX = copy(lastX ?? zeros(x.length), x);
      isKnown = true;
    }
    return 0;
  };
  const valueAlone: Callback = {
    user: problem.fn,
    counter: 'fn',
    fills,
    read: (returned, x) => caller.record(x, readValue(returned)),
  };
  const withGradient: Callback =
    typeof gr === 'function'
      ? {
          user: gr,
          counter: 'gr',
          fills: true,
          read: (returned, x, out, lent) => takeGradient(gradientGiven(gr, returned, lent), x, out),
        }
      : {
          user: problem.fn,
          counter: 'fn',
          fills,
          read(returned, x, out, lent) {
            const value = caller.record(x, readValue(returned));
            takeGradient(lent, x, out);
            return value;
          },
        };

  return {
    exactGradient: fills || typeof gr === 'function',
    exactHessian: !!hess,
    value: (context, x, difference) =>
      caller.call(
        fills && context.exactGradient ? withGradient : valueAlone,
        x,
        fills ? spareGradient() : x,
        difference,
      ),
    gradient(context, x, value, out) {
      if (!context.exactGradient) return (gr as Partial<Approximator>)?.approximate?.(context, x, value, out);
      if (!isKnown || recorder.batchNumber || !same(x, lastX as Float64Array))
        return caller.call(withGradient, x, out);
      copy(out, lastGradient as Float64Array);
      return 0;
    },
    valueAndGradient: (context, x, out) =>
      fills && context.exactGradient ? caller.call(withGradient, x, out) : undefined,
    hessian: hess ? (...args) => givenHessian(caller, ...args) : undefined,
  };
}
