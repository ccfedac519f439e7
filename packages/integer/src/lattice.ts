// Reads the option `integer`.
import { OptxError } from '@optx/core';
import {
  clamp,
  clearNamed,
  type Layout,
  mustBe,
  nameAt,
  type Problem,
  pack,
  readBounds,
  readPerParameter,
  zeros,
} from '@optx/core/toolkit';

/** Past this, doubles skip whole numbers. */
export const LARGEST_WHOLE = 2 ** 53 - 1;

/** For each parameter, 0 if it is whole and 1 if it is real. */
const realMask = (layout: Layout, integer: unknown): Float64Array =>
  clearNamed(layout, zeros(layout.size).fill(1), integer, 'integer');

/** The options with whole bounds and no scaling in the whole places, so that a solver sees the user's own numbers. */
export function withWholeBounds(options: Record<string, unknown>, shape?: Layout): Record<string, unknown> {
  const layout = shape as Layout;
  if (options.hessian) throw new OptxError('unsupported', 'integer cannot take hessian; use fixed for that.');
  const { lower, upper } = readBounds(layout, options);
  const control = options.control as { parscale?: unknown } | undefined;
  const parscale = readPerParameter(layout, control?.parscale, 'control.parscale', 1);
  realMask(layout, options.integer).forEach((isReal, i) => {
    if (isReal) return;
    lower[i] = Math.ceil(lower[i]) + 0;
    upper[i] = Math.floor(upper[i]);
    parscale[i] = 1;
    if (lower[i] > upper[i])
      throw new OptxError(
        'invalid-bounds',
        `No whole value of ${nameAt(layout, i)} lies between lower and upper; correct them.`,
      );
  });
  return {
    ...options,
    lower: pack(layout, lower),
    upper: pack(layout, upper),
    control: control?.parscale ? { ...control, parscale: pack(layout, parscale) } : control,
  };
}

/** Which of the free parameters are whole numbers. */
export class Lattice {
  /** The places of the whole ones in a solver's point. */
  readonly whole: number[] = [];
  /** The places of the others. */
  readonly real: number[] = [];

  constructor(problem: Problem) {
    const { layout, user, options } = problem;
    let free = 0;
    realMask(layout, options.integer).forEach((isReal, i) => {
      const isFree = user.lower[i] < user.upper[i];
      if (isFree) (isReal ? this.real : this.whole).push(free++);
      if (isReal || Number.isInteger(user.start[i])) return;
      const name = nameAt(layout, i);
      if (!isFree || problem.control.keepinputpar)
        mustBe('invalid-par', name, 'a whole number', user.start[i]);
      problem.warn('start-moved', `The start of ${name} was rounded.`);
    });
  }

  /** Rounds the whole places of `x`, in place, and returns it. Adding 0 turns -0 into 0. */
  round(x: Float64Array): Float64Array {
    for (const i of this.whole) x[i] = clamp(Math.round(x[i]), -LARGEST_WHOLE, LARGEST_WHOLE) + 0;
    return x;
  }
}
