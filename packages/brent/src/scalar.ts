// The calls in which the parameter is a plain number.
import {
  type Async,
  type Awaitable,
  type CallContext,
  type Options,
  OptxError,
  type Progress,
  type Result,
  type Solver,
} from '@optx/core';
import { createRunner, isRecord, mustBe, runAsync, SOLVER } from '@optx/core/toolkit';
import { type BrentControl, GOLDEN } from './brent.js';

/** The options of {@link minimizeScalar}. Give at least one of `start`, `lower` and `upper`. */
export interface ScalarOptions
  extends Omit<Options<number, BrentControl>, 'gr' | 'hess' | 'fixed' | 'bdmsk' | 'borrow'> {
  /** The first point. Default: the golden section of a finite interval, or one size inside a single bound. */
  start?: number;
}

/** The solver's view of the number. */
type Wrapped = { par: number };

function startOf({ start, lower, upper }: ScalarOptions): number {
  if (start !== undefined)
    return Number.isFinite(start) ? start : mustBe('invalid-par', 'start', 'a finite number', start);
  const [least, most] = [lower, upper].map((bound) => (Number.isFinite(bound) ? bound : null) ?? null);
  if (least !== null && most !== null) return least === most ? least : (1 - GOLDEN) * least + GOLDEN * most;
  if (least !== null) return least + Math.max(Math.abs(least), 1);
  if (most !== null) return most - Math.max(Math.abs(most), 1);
  throw new OptxError('invalid-argument', 'Give a start, or a finite number as lower or upper.');
}

/** The start and the options, as the solver takes them. */
function wrap(fn: unknown, options: ScalarOptions): [Wrapped, Options<Wrapped, BrentControl>] {
  if (typeof fn !== 'function')
    mustBe('invalid-argument', 'fn', 'a function, as in (fn, { lower, upper })', fn);
  if (!isRecord(options as unknown))
    mustBe('invalid-argument', 'options', 'an object, as in (fn, { lower, upper })', options);
  for (const side of ['lower', 'upper'] as const)
    if (typeof (options[side] ?? 0) !== 'number') mustBe('invalid-bounds', side, 'a number', options[side]);
  const { gr, hess } = options as Options<number>;
  if (gr || hess)
    throw new OptxError('unsupported', "Brent's method uses no derivatives; leave out gr and hess.");
  const { start: _, onIteration, ...shared } = options;
  const report =
    typeof onIteration === 'function'
      ? (progress: Progress<Wrapped>): unknown => onIteration({ ...progress, par: progress.par.par })
      : onIteration;
  return [{ par: startOf(options) }, { ...shared, onIteration: report }];
}

const unwrap = ({ par, gradient, ...rest }: Result<Wrapped>): Result<number> => ({
  par: par.par,
  ...rest,
  ...(gradient && { gradient: gradient.par }),
});

/** Runs a solver that was made of Brent's method. */
export function solveWith(
  brent: Solver<BrentControl>,
  fn: (x: number) => number,
  options: ScalarOptions,
): Result<number> {
  const [start, wrapped] = wrap(fn, options);
  return unwrap(brent(start, ({ par }) => fn(par), wrapped));
}

/** The same, awaiting the function. */
export async function solveAsyncWith(
  brent: Solver<BrentControl>,
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<ScalarOptions>,
): Promise<Result<number>> {
  const [start, wrapped] = wrap(fn, options as ScalarOptions);
  const objective = ({ par }: Wrapped, context: CallContext): Awaitable<number> => fn(par, context);
  return unwrap((await runAsync(createRunner(brent[SOLVER], start, objective, wrapped))) as Result<Wrapped>);
}
