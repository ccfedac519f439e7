// Runs one method on problems and judges the runs.
import { eligible, isBounded } from '../problems/index.mjs';
import { disguise } from './disguise.mjs';
import { judge, meter, observe, tally } from './judge.mjs';

/** Calls the method with what `mode` offers, and keeps what the judge and the report need. */
function call(method, mode, x0, { fn, gr, hess, residuals, jacobian }, options) {
  const derivatives = { values: {}, gradient: { gr }, hessian: { gr, hess }, residuals: { jacobian } }[mode];
  const objective = mode === 'residuals' ? residuals : fn;
  const { par, value, convergence, status, reason } = method.solve(x0, objective, {
    ...derivatives,
    ...options,
  });
  return {
    par: Array.from(par),
    ...(mode !== 'residuals' && { value }),
    success: convergence === 0,
    status,
    reason,
  };
}

function attempt(method, original, { mode, control, kind, seed }) {
  const { problem, x0, bounds, wrap, reveal } = disguise(original, kind, seed);
  const { usage, ...functions } = meter(problem);
  const options = { ...(isBounded(problem) && bounds), ...(control && { control }) };
  let outcome;
  try {
    outcome = reveal(call(method, mode, x0, wrap(functions), options));
  } catch (error) {
    outcome = { error: String(error?.message ?? error) };
  }
  return { ...outcome, ...judge(problem, observe(problem, outcome, usage)) };
}

/**
 * Scores a method on those of `problems` that it can take. `settings` is { mode, control?, kind?, seed? }, where
 * `kind` names a disguise. Returns { method, names, mode, ...tally }.
 */
export function score(method, problems, settings) {
  const { mode } = settings;
  const posed = eligible(problems, { mode, bounded: method.bounds });
  const runs = posed.map((problem) => attempt(method, problem, settings));
  return { method: method.name, names: method.names, mode, ...tally(runs) };
}
