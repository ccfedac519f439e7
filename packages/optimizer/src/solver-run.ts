// A run of an optx solver. Core's driver sees to the sign, the box, the time limit and the best point.
import { type CallContext, type HasDefinition, OptxError, type Result } from '@optx/core';
import {
  checkedRecord,
  declarationOf,
  runAsync,
  runSync,
  salvageResult,
  startRun,
  unknownName,
} from '@optx/core/toolkit';
import type { FlatFunction } from './flat.js';
import type { SolverEntry } from './optimizer-types.js';
import { type Finding, isBounded, type Job, PER_RUN, type Run } from './run.js';

/** The arguments that are options of a solve. Any other is a control, as those of R's nlm are. */
const SOLVE_OPTIONS = ['hessian', 'log', 'concurrency', ...PER_RUN];

function chooseSolver(
  { label, solver, boundedSolver, methods }: SolverEntry,
  method: unknown,
  job: Job,
): HasDefinition {
  if (method === undefined) return (isBounded(job) && boundedSolver) || solver;
  if (!methods)
    throw new OptxError('invalid-argument', `${label} takes no method; make an Optimizer of that method.`);
  const name = String(method);
  return Object.hasOwn(methods, name)
    ? methods[name]
    : unknownName('unknown-method', 'method', name, Object.keys(methods));
}

/** The `code` of R's nlm: 1 a flat gradient, 2 short steps, 3 no lower point, 4 a limit, 5 no finite minimum. */
function nlmCode({ status, reason }: Result<unknown>): number {
  if (status === 'converged') return reason === 'step-small' ? 2 : 1;
  if (status === 'limit' || status === 'stopped') return 4;
  return status === 'unbounded' ? 5 : 3;
}

function findingOf(result: Result<unknown>): Finding {
  const { par, value, converged, warnings, seconds: _, ...rest } = result;
  const output = result.method === 'nlm' ? { ...rest, code: nlmCode(result) } : rest;
  const parameter = (par as number[]).map((x) => (Number.isNaN(value) ? NaN : x));
  return { value, parameter, converged, warnings, output };
}

/** Validates a job for a solver. Only an async run hands the callbacks a context. */
export function solverRun(entry: SolverEntry, job: Job, isAsync: boolean): Run {
  const { objective, initial, lower, upper, mask, direction, deadline } = job;
  const { method, control: given = {}, ...args } = job.args;
  const definition = declarationOf(chooseSolver(entry, method, job));
  const options: Record<string, unknown> = {};
  const control: Record<string, unknown> = { ...(checkedRecord('control', given) as object) };
  for (const [name, value] of Object.entries(args))
    (SOLVE_OPTIONS.includes(name) || definition.options?.includes(name) ? options : control)[name] = value;
  if (control.maximize !== undefined || (control.fnscale as number) < 0)
    throw new OptxError('invalid-control', 'The call sets the direction: use maximize(), not a control.');
  if (direction === 'max') control.maximize = true;
  const isOurLimit = deadline.seconds <= ((control.maxSeconds as number) ?? Infinity);
  if (isOurLimit) control.maxSeconds = deadline.seconds;

  // Core's callbacks differ in the arguments that come before the context.
  const adapt = <R>(f?: FlatFunction<R>) =>
    f && ((x: number[], ...rest: unknown[]) => f(x, isAsync ? (rest.at(-1) as CallContext) : undefined));
  const fn = Object.assign(adapt(objective.fn) as object, objective.fn);
  const derivatives = { gr: adapt(objective.gr), hess: adapt(objective.hess) };
  const runner = startRun(definition, initial, fn, {
    ...options,
    ...job.forSolver,
    ...derivatives,
    lower,
    upper,
    bdmsk: mask,
    control,
  });

  let finding: Finding | undefined;
  const conclude = (result: Result<unknown>): Finding => {
    finding = findingOf(result);
    if (isOurLimit && result.reason === 'maxSeconds') throw deadline.error();
    return finding;
  };
  return {
    solve: () => conclude(runSync(runner)),
    solveAsync: async () => conclude(await runAsync(runner)),
    salvage: () => finding ?? findingOf(salvageResult(runner)),
  };
}
