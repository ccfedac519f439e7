// The policy of the automatic method: what to try, from where, and in which order.
import type { HasDefinition } from '@optx/core';
import type { Outcome, Task } from '@optx/core/kit';
import { lbfgsb } from '@optx/lbfgs';
import { trustNewton } from '@optx/newton';
import { nelderMead, nlnm } from '@optx/polytope';
import { Rtnmin } from '@optx/tn';
import { nvm } from '@optx/vm';
import { type Origin, scaledStart, scatteredStart } from './origins.js';

/** A solver with its settings. */
export interface Tool {
  solver: HasDefinition;
  control?: object;
  /** After so many iterations the check is consulted, as another method may do better by then. */
  iterations?: number;
}

/** One run of one solver. */
export interface Attempt extends Tool {
  /** Why it runs, for `result.stages`. */
  why: string;
  /** Where it starts. Absent: at the best point so far. */
  from?: Origin;
}

// The most parameters for a simplex, for a Hessian's eigenvectors at each step, and for a dense metric.
const TINY = 20;
const SMALL = 100;
const MEDIUM = 300;

/** The check follows at once, so nvm need not confirm its own answer. */
const quasiNewton = ({ n }: Task): Tool =>
  n <= MEDIUM ? { solver: nvm, control: { confirm: false }, iterations: 100 + 20 * n } : { solver: lbfgsb };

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
  if (task.n > SMALL) {
    const another = { solver: Rtnmin, from: fromStart, why: `${AGAIN}: another method from the start` };
    return [{ ...quasiNewton(task), why: FIRST }, another, shrunk(0.1)];
  }
  const tools = [quasiNewton(task), newton('size')];
  const [first, second] = typeof task.problem.options.hess === 'function' ? tools.reverse() : tools;
  const scattered = (draw: number): Attempt => ({
    ...quasiNewton(task),
    from: scatteredStart(draw),
    why: `${AGAIN}: from the best of some points around the start`,
  });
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
export function followUp(task: Task, last: Attempt, claim: Outcome): Attempt {
  const why = 'the last point failed the check';
  if (task.n > SMALL) return { ...(last.solver === Rtnmin ? quasiNewton(task) : { solver: Rtnmin }), why };
  if (last.solver !== trustNewton || claim.reason !== 'no-progress') return { ...newton('curvature'), why };
  // Where no quadratic model fits, there is probably a kink. BFGS copes with kinks better than its theory says.
  return {
    ...(task.n <= TINY ? simplex(task) : quasiNewton(task)),
    why: `${why}, and no quadratic model fits there`,
  };
}
