// The arguments and the result of a call in which the parameter is a plain number.
import { isRecord, mustBe, OptxError } from '../errors.js';
import type { Options, Progress, Result } from '../types.js';

/** The shorter part of the golden section. */
export const GOLDEN = 0.3819660112501051;

/** The options of such a call. Give at least one of `start`, `lower` and `upper`. */
export interface ScalarCall<C>
  extends Omit<Options<number, C>, 'gr' | 'hess' | 'fixed' | 'bdmsk' | 'borrow'> {
  /** The first point. Default: the golden section of a finite interval, or one size inside a single bound. */
  start?: number;
}

/** The solver's view of the number. */
export type Wrapped = {
  /** The number. */
  par: number;
};

function startOf<C>({ start, lower, upper }: ScalarCall<C>): number {
  if (start !== undefined)
    return Number.isFinite(start) ? start : mustBe('invalid-par', 'start', 'a finite number', start);
  const [least, most] = [lower, upper].map((bound) => (Number.isFinite(bound) ? bound : null) ?? null);
  if (least !== null && most !== null) return least === most ? least : (1 - GOLDEN) * least + GOLDEN * most;
  if (least !== null) return least + Math.max(Math.abs(least), 1);
  if (most !== null) return most - Math.max(Math.abs(most), 1);
  throw new OptxError('invalid-argument', 'Give a start, or a finite number as lower or upper.');
}

/** The start and the options of a call on a plain number, as a solver takes them. */
export function wrapScalar<C>(fn: unknown, options: ScalarCall<C>): [Wrapped, Options<Wrapped, C>] {
  if (typeof fn !== 'function')
    mustBe('invalid-argument', 'fn', 'a function, as in (fn, { lower, upper })', fn);
  if (!isRecord(options as unknown))
    mustBe('invalid-argument', 'options', 'an object, as in (fn, { lower, upper })', options);
  for (const side of ['lower', 'upper'] as const)
    if (typeof (options[side] ?? 0) !== 'number') mustBe('invalid-bounds', side, 'a number', options[side]);
  const { gr, hess } = options as Options<number>;
  if (gr || hess)
    throw new OptxError('unsupported', 'This method uses no derivatives; leave out gr and hess.');
  const { start: _, onIteration, ...shared } = options;
  const report =
    typeof onIteration === 'function'
      ? (progress: Progress<Wrapped>): unknown => onIteration({ ...progress, par: progress.par.par })
      : onIteration;
  return [{ par: startOf(options) }, { ...shared, onIteration: report }];
}

/** The function of such a call, as a solver takes it. It shows the user's source, by which a checkpoint knows it. */
export function scalarObjective<A extends unknown[], R>(
  fn: (x: number, ...rest: A) => R,
): (x: Wrapped, ...rest: A) => R {
  return Object.assign(({ par }: Wrapped, ...rest: A) => fn(par, ...rest), { toString: () => String(fn) });
}

/** The result of such a call, with a plain number as `par`. */
export const unwrapScalar = ({ par, gradient, ...rest }: Result<Wrapped>): Result<number> => ({
  par: par.par,
  ...rest,
  ...(gradient && { gradient: gradient.par }),
});
