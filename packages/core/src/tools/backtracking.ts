// Armijo's backtracking: Nocedal and Wright (2006), Numerical Optimization, Algorithm 3.1.
// Departures: a value that is not finite rejects the step, and the trials are limited.
import { checkedRecord, mustBe, OptxError } from '../errors.js';
import { readValue } from '../evaluate/callbacks.js';
import { addScaled, dot, EPSILON, same, zeros } from '../math/vectors.js';
import { type ControlRule, fraction, numeric, whole } from '../problem/controls.js';
import { layoutOf, pack } from '../problem/layout.js';
import type { Kind, Numbers, Par } from '../types.js';
import { readVector } from './arguments.js';

/** The settings of {@link backtracking}. */
export interface BacktrackingOptions {
  /** The first step. Default 1. */
  alpha0?: number;
  /** The factor on a rejected step, between 0 and 1. Default 0.5. */
  rho?: number;
  /** The share of the slope's promise that a step must keep, between 0 and 1. Default 1e-4. */
  c?: number;
  /** The most calls of `fn`. Default: as many as shrink the step by 1e-31. */
  maxTrials?: number;
}

function readSettings(options: BacktrackingOptions): Required<BacktrackingOptions> {
  checkedRecord('options', options, ['alpha0', 'rho', 'c', 'maxTrials']);
  const read = (key: keyof BacktrackingOptions, rule: ControlRule<number>): number => {
    const value = options[key] ?? rule.default;
    return rule.accepts(value) ? value : mustBe('invalid-argument', key, rule.expected, value);
  };
  const rho = read('rho', fraction(0.5));
  return {
    alpha0: read(
      'alpha0',
      numeric(1, 'a finite number above 0', (value) => value > 0 && value < Infinity),
    ),
    rho,
    c: read('c', fraction(1e-4)),
    maxTrials: read('maxTrials', whole(Math.ceil(Math.log(EPSILON ** 2) / Math.log(rho)), 1)),
  };
}

/**
 * The first α of α₀, ρα₀, ρ²α₀, … with fn(x + α·direction) ≤ fx + c·α·(dfx·direction), or 0 if none is found.
 * `fx` and `dfx` are the value and the gradient at `x`, and `direction` must point downhill.
 */
export function backtracking<P extends Par<P>>(
  fn: (x: Kind<NoInfer<P>>) => number,
  point: { x: P; fx: number; dfx: Kind<NoInfer<P>> | Numbers },
  direction: Kind<NoInfer<P>> | Numbers,
  options: BacktrackingOptions = {},
): number {
  if (typeof fn !== 'function') mustBe('invalid-argument', 'fn', 'a function', fn);
  if (!Number.isFinite(point?.fx))
    mustBe('invalid-argument', 'fx of { x, fx, dfx }', 'a finite number', point?.fx);
  const layout = layoutOf(point.x);
  const x = readVector(layout, point.x, 'x');
  const rates = readVector(layout, direction, 'direction');
  const slope = dot(readVector(layout, point.dfx, 'dfx'), rates);
  const { alpha0, rho, c, maxTrials } = readSettings(options);
  if (!(slope < 0)) {
    throw new OptxError(
      'invalid-argument',
      `direction must point downhill, but its slope is ${slope}; try −dfx.`,
    );
  }

  const trial = zeros(x.length);
  for (let trials = 0, alpha = alpha0; trials < maxTrials; trials++, alpha *= rho) {
    if (same(addScaled(trial, x, alpha, rates), x)) break;
    const value = readValue(fn(pack(layout, trial) as Kind<P>));
    if (Number.isFinite(value) && value - point.fx <= c * alpha * slope) return alpha;
  }
  return 0;
}
