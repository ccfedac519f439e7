// The policy of the automatic method: what to try, from where, and in which order.
import type { HasDefinition } from '@optx/core';
import {
  type Context,
  derivativesBehind,
  type Outcome,
  type Problem,
  type Routine,
  type Run,
} from '@optx/core/toolkit';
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
export interface Attempt {
  tool: Tool;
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

// A Hessian from autodiff is no sign that the user finds it cheap.
const hasHessian = ({ problem: { options } }: Context): boolean =>
  typeof options.hess === 'function' && !derivativesBehind(options.hess);

function quasiNewton({ n, problem, exactGradient }: Context): Tool {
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

const simplex = ({ n, bounded }: Context): Tool => ({
  solver: bounded ? nlnm : nelderMead,
  iterations: 300 * n,
});

/** The cheapest method that is likely to work. */
function firstChoice(context: Context): Tool {
  if (hasConstraints(context.problem) || !hasHessian(context) || context.n > LARGE)
    return quasiNewton(context);
  return context.n <= SMALL ? newton('size') : { solver: snewtm, iterations: 300 };
}

/** The first search. */
export const firstRung = (context: Context): Attempt => ({
  tool: firstChoice(context),
  why: 'the cheapest method that is likely to work',
});

/** The searches that follow, until one ends at a clear minimum that is also the best point so far. */
export function laterRungs(context: Context): Attempt[] {
  const rung = (tool: Tool, from: Origin, why: string): Attempt => ({
    tool,
    from,
    why: `no clear minimum yet: ${why}`,
  });
  const again = (tool: Tool, what: string): Attempt => rung(tool, scaledStart(1), `${what} from the start`);
  // Exponentials and sigmoids saturate when their parameters are too large, which makes a plateau.
  const shrunk = (factor: number): Attempt =>
    rung(quasiNewton(context), scaledStart(factor), `from ${factor} times the start`);
  const scattered = (draw: number): Attempt =>
    rung(quasiNewton(context), scatteredStart(draw), 'from the best of some points around the start');

  if (hasConstraints(context.problem)) return [shrunk(0.1), scattered(1), scattered(2)];
  if (context.n > SMALL) return [again({ solver: Rtnmin }, 'another method'), shrunk(0.1)];
  return [
    again(hasHessian(context) ? quasiNewton(context) : newton('size'), 'another method'),
    shrunk(0.1),
    again(newton('curvature'), 'another scaling'),
    shrunk(0.01),
    ...(context.n <= TINY ? [again(simplex(context), 'a direct search')] : []),
    scattered(1),
    scattered(2),
  ];
}

/** What goes on from a point that failed the check, after `last` ended with `claim`. */
export function* followUp(run: Run, { solver: last }: Tool, claim: Outcome): Routine<Attempt> {
  const { context } = run;
  const why = 'the last point failed the check';
  if (hasConstraints(context.problem)) return { tool: { solver: slsqp }, why };
  if (context.n > SMALL) return { tool: { solver: last === Rtnmin ? lbfgsb : Rtnmin }, why };
  const kinked = (yield* isKinked(run)) || run.context.kinkHeight > 0;
  const newtonFailed = last === trustNewton && claim.reason === 'no-progress';
  if (!newtonFailed && !kinked) return { tool: newton('curvature'), why };
  // Planes suit a kink between smooth pieces; a simplex suits a curved ridge, a jump or the edge of a domain.
  const planes = { solver: levelBundle, iterations: 100 + 40 * context.n };
  const tool = last === levelBundle && context.n <= TINY ? { solver: simplex(context).solver } : planes;
  return { tool, why: `${why}, and no quadratic model fits there` };
}
