// The course of one solve, the same under every driver: the start, the strategy, and the result.
import type { Strategy } from '../contract/method.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { clone, same, zeros } from '../math/vectors.js';
import type { Result } from '../types.js';
import { buildResult, hessianToUser } from './result.js';
import type { Runner } from './runner.js';

function* search(runner: Runner): Routine {
  const { evaluator, context } = runner;
  evaluator.startValue = yield context.value(context.start);
  const { raw, violation } = context.best;
  if (evaluator.startValue === Infinity) {
    const message = `fn is ${raw} at the start. Check the data for missing values, or start elsewhere.`;
    evaluator.stop('bad-start', 'value-not-finite', message);
  } else if (context.n === 0 && violation === 0)
    evaluator.stop('converged', 'all-fixed', 'Every parameter is fixed.');
  else if (context.n === 0)
    evaluator.stop('infeasible', 'all-fixed', 'Every parameter is fixed, at an infeasible point.');
  else if (evaluator.maxit === 0) evaluator.reachLimit('maxit');
  else evaluator.halt(yield* (runner.method.strategy as Strategy)(runner, runner.state));
}

/** Runs one of the steps that follow the end of the run; gives nothing if a limit or a signal cuts it short. */
function* afterEnd<T>({ evaluator }: Runner, step: Routine<T>): Routine<T | undefined> {
  evaluator.halted = false;
  evaluator.batchDepth = evaluator.batchNumber = 0;
  const value: unknown = yield step;
  return evaluator.halted ? undefined : (value as T);
}

function* finalGradient(runner: Runner, { status }: Outcome): Routine<Float64Array | undefined> {
  const { best, hint, exactGradient, oracle, n } = runner.context;
  // A direct search did without the user's gradient, but the result reports it.
  const wasIgnored = !exactGradient && oracle.exactGradient;
  if (wasIgnored) runner.revise({ exactGradient: true });
  // From differences, the check's gradient is as good as a new one at a point that is within tolerance of it.
  else if (hint?.at && (same(hint.at.x, best.x) || (!exactGradient && status === 'converged')))
    return hint.at.gradient;
  else if (!exactGradient) return undefined;
  const gradient = zeros(n);
  yield runner.context.gradient(best.x, best.value, gradient);
  return gradient;
}

function* finalHessian({ context, problem, evaluator, measureHessian }: Runner): Routine<number[][]> {
  const { n } = context;
  const hessian = zeros(n * n);
  const x = clone(context.best.x);
  const { value } = context.best;
  evaluator.maxfeval = Infinity;
  if (n > 0 && context.oracle.exactHessian) yield context.derivatives(x, value, zeros(n), hessian);
  else if (n > 0) yield measureHessian?.(context, x, value, zeros(n), hessian, true) ?? 0;
  return hessianToUser(problem, hessian);
}

/** The outermost routine of a solve. A halt drops every routine but this one. */
export function* course(runner: Runner): Routine<Result<unknown>> {
  const { evaluator, problem, method, state } = runner;
  yield search(runner);
  const ended = evaluator.outcome as Outcome;
  const outcome = (ended.status === 'limit' && method.fallback?.(runner, state)) || ended;
  evaluator.restoreBest();
  runner.memory.releaseWorkspace();
  const ranToEnd = runner.context.n > 0 && (outcome.status === 'converged' || outcome.status === 'stalled');
  const gradient = ranToEnd ? yield* afterEnd(runner, finalGradient(runner, outcome)) : undefined;
  const result = buildResult(runner, outcome, gradient);
  if (!method.finish && !problem.options.hessian) return result;

  const fields = method.finish?.(runner.context, result, state, runner) as Routine<unknown> | undefined;
  Object.assign(result, fields?.next ? yield* afterEnd(runner, fields) : fields);
  const hessian =
    problem.options.hessian &&
    runner.measureHessian &&
    evaluator.best.value < Infinity &&
    (yield* afterEnd(runner, finalHessian(runner)));
  if (hessian) result.hessian = hessian;
  return Object.assign(result, { counts: { ...evaluator.counts }, seconds: evaluator.seconds });
}
