// The policy of the automatic method: what to try, from where, and in which order.
import type { HasDefinition } from '@optx/core';
import type { Outcome, Problem, Routine, Task } from '@optx/core/kit';
import { lbfgsb } from '@optx/lbfgs';
import { snewtm, trustNewton } from '@optx/newton';
import { nelderMead, nlnm } from '@optx/polytope';
import { slsqp } from '@optx/sqp';
import { Rtnmin } from '@optx/tn';
import { nvm } from '@optx/vm';
import { levelBundle } from './level-bundle.js';
import { type Origin, scaledStart, scatteredStart } from './origins.js';
import { isKinked } from './symptoms.js';

/** A solver with its settings. */
export interface Tool {
  solver: HasDefinition;
  control?: object;
  /** After so many iterations the check is consulted, as another method may do better by then. */
  iterations?: number;
  /** The same for calls. */
  calls?: number;
}

/** One run of one solver. */
export interface Attempt extends Tool {
  /** Why it runs, for `result.stages`. */
  why: string;
  /** Where it starts. Absent: at the best point so far. */
  from?: Origin;
}

// The most parameters for a simplex, for a Hessian's eigenvectors at each step, for a dense metric,
// and for factoring a Hessian.
const TINY = 20;
const SMALL = 100;
const MEDIUM = 300;
const LARGE = 1000;

export const hasConstraints = ({ options }: Problem): boolean =>
  !!(options.eq ?? options.ineq ?? options.eqJacobian ?? options.ineqJacobian);

const hasHessian = ({ problem }: Task): boolean => typeof problem.options.hess === 'function';

function quasiNewton({ n, problem, exactGradient }: Task): Tool {
  if (hasConstraints(problem)) return { solver: slsqp };
  if (n > MEDIUM) return { solver: lbfgsb, iterations: 1000 };
  // Where BFGS suits the problem it needs no more than this, with few calls wasted in its searches.
  const iterations = 100 + 20 * n;
  const calls = iterations * (exactGradient ? 3 : 2 * n + 2);
  // The check follows at once, so nvm need not confirm its own answer.
  return { solver: nvm, control: { confirm: false }, iterations, calls };
}

const newton = (scaling: 'size' | 'curvature'): Tool => ({
  solver: trustNewton,
  control: { scaling },
  iterations: 300,
});

const simplex = ({ n, bounded }: Task): Tool => ({
  solver: bounded ? nlnm : nelderMead,
  iterations: 300 * n,
});

const FIRST = 'the cheapest method that is likely to work';
const AGAIN = 'no clear minimum yet';

/** The searches to make, until one ends at a clear minimum that is also the best point so far. */
export function rungs(task: Task): Attempt[] {
  const fromStart = scaledStart(1);
  // Exponentials and sigmoids saturate when their parameters are too large, which makes a plateau.
  const shrunk = (factor: number): Attempt => ({
    ...quasiNewton(task),
    from: scaledStart(factor),
    why: `${AGAIN}: from ${factor} times the start`,
  });
  const scattered = (draw: number): Attempt => ({
    ...quasiNewton(task),
    from: scatteredStart(draw),
    why: `${AGAIN}: from the best of some points around the start`,
  });
  if (hasConstraints(task.problem)) {
    return [{ solver: slsqp, why: 'there are constraints' }, shrunk(0.1), scattered(1), scattered(2)];
  }
  if (task.n > SMALL) {
    const first =
      hasHessian(task) && task.n <= LARGE ? { solver: snewtm, iterations: 300 } : quasiNewton(task);
    return [
      { ...first, why: FIRST },
      { solver: Rtnmin, from: fromStart, why: `${AGAIN}: another method from the start` },
      shrunk(0.1),
    ];
  }
  const tools = [quasiNewton(task), newton('size')];
  const [first, second] = hasHessian(task) ? tools.reverse() : tools;
  return [
    { ...first, why: FIRST },
    { ...second, from: fromStart, why: `${AGAIN}: another method from the start` },
    shrunk(0.1),
    { ...newton('curvature'), from: fromStart, why: `${AGAIN}: another scaling from the start` },
    shrunk(0.01),
    ...(task.n <= TINY
      ? [{ ...simplex(task), from: fromStart, why: `${AGAIN}: a direct search from the start` }]
      : []),
    scattered(1),
    scattered(2),
  ];
}

/** What goes on from a point that failed the check, after the attempt `last` ended with `claim`. */
export function* followUp(task: Task, last: Attempt, claim: Outcome): Routine<Attempt> {
  const why = 'the last point failed the check';
  if (hasConstraints(task.problem)) return { solver: slsqp, why };
  if (task.n > SMALL) return { solver: last.solver === Rtnmin ? lbfgsb : Rtnmin, why };
  const newtonFailed = last.solver === trustNewton && claim.reason === 'no-progress';
  task.kinked ||= yield* isKinked(task);
  if (!newtonFailed && !task.kinked) return { ...newton('curvature'), why };
  // Planes suit a kink between smooth pieces; a simplex suits a curved ridge, a jump or the edge of a domain.
  const tool =
    last.solver === levelBundle && task.n <= TINY
      ? { solver: simplex(task).solver }
      : { solver: levelBundle, iterations: 100 + 40 * task.n };
  return { ...tool, why: `${why}, and no quadratic model fits there` };
}
