// All the roots of one equation on an interval.
import type { Async, Awaitable, CallContext, Result } from '@optx/core';
import {
  createValueRunner,
  type Method,
  mustBe,
  nonNegative,
  type Outcome,
  type Routine,
  type Run,
  type Runner,
  runAsync,
  runSync,
  type ScalarCall,
  scalarObjective,
  wrapScalar,
} from '@optx/core/toolkit';
import { Equation } from '../equation.js';
import type { ScalarRootControl } from '../scalar.js';
import { Collector } from './collector.js';
import { survey } from './survey.js';

/** The options of {@link findRoots}. */
export interface AllRootsOptions
  extends Omit<ScalarCall<ScalarRootControl>, 'hessian' | 'start' | 'onIteration'> {
  /** The left end of the interval. */
  lower: number;
  /** The right end. */
  upper: number;
}

/** The outcome of {@link findRoots}. It is `converged` if the search ran to its end, even with no root. */
export interface AllRoots
  extends Pick<Result, 'converged' | 'status' | 'reason' | 'message' | 'counts' | 'seconds' | 'warnings'> {
  /** In rising order. At each of them `fn` vanishes. */
  roots: number[];
}

/** The equation, and its roots so far. */
interface State {
  equation: Equation;
  collector?: Collector;
}

const SEARCHED: Outcome = {
  status: 'converged',
  reason: 'interval-searched',
  message:
    'These are all the roots that the samples point to. One in a feature too narrow to leave a trace between them is missed.',
};
const UNRESOLVED: Outcome = {
  status: 'stalled',
  reason: 'unresolved',
  message: 'fn varies too fast, or is too noisy, for all its roots to be found. Search a shorter interval.',
};

function* search({ context }: Run, state: State): Routine<Outcome> {
  const { problem } = context;
  const { samples, isResolved } = yield* survey(context, state.equation);
  if (samples.every(({ f }) => Number.isNaN(f)))
    return {
      status: 'bad-start',
      reason: 'value-not-finite',
      message: 'fn is NaN wherever it was tried. Check its data, and the interval.',
    };
  state.collector = new Collector(
    context,
    state.equation,
    (problem.control as unknown as ScalarRootControl).ftol,
  );
  yield* state.collector.collect(samples);
  if (state.collector.hasStretch)
    problem.warn('stretch-of-roots', 'fn is 0 over a whole stretch, for which one root is listed.');
  return isResolved ? SEARCHED : UNRESOLVED;
}

const allRootsMethod = (): Method<ScalarRootControl, unknown, State> => ({
  name: 'findRoots',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  patience: { maxit: 10_000, leastCalls: 1_000_000 },
  controls: { ftol: nonNegative(0) },
  // No point is better than another here, and the first need not be in the domain.
  prepare: (problem, recorder) => ({ equation: new Equation(problem, recorder, () => 1) }),
  oracle: ({ equation }) => equation,
  strategy: search,
});

function runnerFor(fn: (x: number, ...rest: never[]) => unknown, options: AllRootsOptions): Runner {
  for (const side of ['lower', 'upper'] as const)
    if (!Number.isFinite(options?.[side]))
      mustBe('invalid-bounds', side, 'a finite number, as in (fn, { lower, upper })', options?.[side]);
  if (!(options.upper > options.lower)) mustBe('invalid-bounds', 'upper', 'above lower', options.upper);
  const [start, wrapped] = wrapScalar(fn, options);
  return createValueRunner(allRootsMethod(), start, scalarObjective(fn), wrapped);
}

function listRoots({ problem, state }: Runner, result: Result<unknown>): AllRoots {
  const { converged, status, reason, message, counts, seconds, warnings } = result;
  const roots = ((state as State).collector?.roots ?? []).map(
    ({ x }) => problem.toUser(Float64Array.of(x))[0],
  );
  return {
    roots: roots.sort((a, b) => a - b),
    converged,
    status,
    reason,
    message,
    counts,
    seconds,
    warnings,
  };
}

/**
 * Lists the roots of `fn` between `lower` and `upper`, with close pairs and those where it only touches 0, and without
 * poles or jumps. It samples `fn`, so it cannot promise to have found them all.
 */
export function findRoots(fn: (x: number) => number, options: AllRootsOptions): AllRoots {
  const runner = runnerFor(fn, options);
  return listRoots(runner, runSync(runner));
}

/** {@link findRoots} for a function that may return a promise. */
export async function findRootsAsync(
  fn: (x: number, context: CallContext) => Awaitable<number>,
  options: Async<AllRootsOptions>,
): Promise<AllRoots> {
  const runner = runnerFor(fn, options as AllRootsOptions);
  return listRoots(runner, await runAsync(runner));
}
