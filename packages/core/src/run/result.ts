// Brings the end of a run back into the user's kind, units and sign.

import type { Outcome } from '../contract/requests.js';
import { zeros } from '../math/vectors.js';
import { carriedBy } from '../problem/carried.js';
import { namesOf, pack } from '../problem/layout.js';
import type { Problem } from '../problem/problem.js';
import type { Result, Status } from '../types.js';
import type { Runner } from './runner.js';

/** The `convergence` number of each status. */
const CONVERGENCE: Readonly<Record<Status, number>> = {
  converged: 0,
  limit: 1,
  'bad-start': 2,
  stalled: 3,
  unbounded: 4,
  stopped: 5,
  infeasible: 6,
  error: 9999,
};

// Fewer calls than this are not worth advice.
const MANY_DIFFERENCES = 500;

// A million names take longer to make than some solves, so a long list waits until it is read.
const MOST_EAGER_NAMES = 10_000;

/** A gradient in the solver's units, as a flat vector in the user's, with 0 for fixed parameters. */
export function gradientToUser({ layout, mapping, fnscale }: Problem, gradient: Float64Array): Float64Array {
  const flat = zeros(layout.size);
  for (let i = 0; i < gradient.length; i++) {
    flat[mapping ? mapping.index[i] : i] = (gradient[i] * fnscale) / (mapping ? mapping.scale[i] : 1);
  }
  return flat;
}

/** A row-major Hessian in the solver's units, as rows in the user's, with 0 for fixed parameters. */
export function hessianToUser(problem: Problem, hessian: Float64Array): number[][] {
  const { layout, mapping, scaled, fnscale } = problem;
  const n = scaled.start.length;
  const rows = Array.from({ length: layout.size }, () => Array<number>(layout.size).fill(0));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const entry = (hessian[i * n + j] * fnscale) / (mapping ? mapping.scale[i] * mapping.scale[j] : 1);
      rows[mapping ? mapping.index[i] : i][mapping ? mapping.index[j] : j] = entry;
    }
  }
  return rows;
}

function boundCodes({ user: { lower, upper } }: Problem, point: Float64Array): number[] {
  const codes = new Array<number>(point.length);
  for (let i = 0; i < point.length; i++) {
    codes[i] = lower[i] === upper[i] ? 0 : point[i] <= lower[i] ? -3 : point[i] >= upper[i] ? -1 : 1;
  }
  return codes;
}

/** The result of a run that has ended. */
export function buildResult(runner: Runner, outcome: Outcome, gradient?: Float64Array): Result<unknown> {
  const { problem, evaluator } = runner;
  const { layout } = problem;
  const { status, reason } = outcome;
  const { par, value, iterations, counts, seconds } = evaluator.progress();
  const eager = layout.size <= MOST_EAGER_NAMES;
  const result: Result<unknown> = {
    par,
    value,
    converged: status === 'converged',
    convergence: CONVERGENCE[status],
    status,
    reason,
    message: outcome.message ?? `The method ended as ${status} (${reason}).`,
    counts,
    iterations,
    seconds,
    method: problem.definition.name,
    maximize: problem.fnscale < 0,
    check: (outcome.checked && runner.context.hint?.kind) || 'none',
    simd: runner.memory.simd,
    warnings: problem.control.dowarn ? problem.warnings : [],
    bdmsk: boundCodes(problem, problem.toUser(evaluator.best.x)),
    names: eager ? namesOf(layout) : [],
  };
  if (status === 'limit' && counts.differences > MANY_DIFFERENCES && !carriedBy(problem.fn))
    result.message += ' autodiff(fn) from @optx/autodiff would save the calls spent on differences.';
  if (!eager) nameWhenRead(result, layout);
  if (gradient) result.gradient = pack(layout, gradientToUser(problem, gradient)) as typeof par;
  return result;
}

function nameWhenRead(result: Result<unknown>, layout: Problem['layout']): void {
  let names: string[] | undefined;
  Object.defineProperty(result, 'names', { get: () => (names ??= namesOf(layout)) });
}

/** The result of a solve that an exception ended: the best point that it had reached. */
export function salvageResult(runner: Runner, message?: string): Result<unknown> {
  runner.evaluator.restoreBest();
  return buildResult(runner, { status: 'error', reason: 'error', message });
}
