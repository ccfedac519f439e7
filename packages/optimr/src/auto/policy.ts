// The policy of the automatic method: what to try, from where, and in which order.
import type { HasDefinition } from '@optx/core';
import { type Context, derivativesBehind, type Outcome, type Run } from '@optx/core/toolkit';
import { lbfgsb } from '@optx/lbfgs';
import { snewtm, trustNewton } from '@optx/newton';
import { nelderMead, nlnm } from '@optx/polytope';
import { bobyqa } from '@optx/powell';
import { Rtnmin } from '@optx/tn';
import { nvm } from '@optx/vm';
import { levelBundle } from './level-bundle.js';
import { type Start, scaledStart, scatteredStart } from './starts.js';

/** A solver with its settings. */
export interface Tool {
  solver: HasDefinition;
  control?: object;
  /** After so many iterations the check is consulted, as another method may do better by then. */
  iterations?: number;
  /** The same for calls. */
  calls?: number;
  /** Whether it leaves the last digits to the check, whose Newton steps gain them in fewer calls. */
  isRough?: boolean;
  /** What takes over, with no check between, if this solver is slow or cannot go on. */
  relief?: Tool;
}

/** One run of one solver. */
export interface Attempt {
  tool: Tool;
  /** Why it runs, for `result.stages`. */
  why: string;
  /** Where it starts. Absent: at the best point so far. */
  from?: Start;
}

// The most parameters for which a dense metric is learnt as fast as a limited one, for a simplex, for a Hessian's
// eigenvectors at each step, for a dense metric at all, and for factoring a Hessian.
const FEW = 8;
const TINY = 20;
export const SMALL = 100;
const MEDIUM = 300;
const LARGE = 1000;
// A limit of no more calls than so many difference gradients take is tight.
const FEW_GRADIENTS = 40;

const hasHessian = ({ problem: { options } }: Context): boolean =>
  typeof options.hess === 'function' && !derivativesBehind(options.hess);

function quasiNewton(context: Context): Tool {
  const { n, exactGradient } = context;
  if (n > MEDIUM) return { solver: lbfgsb, control: { lmm: 10 }, iterations: 1000, isRough: true };
  // Where BFGS suits the problem it needs no more than this, with few calls wasted in its searches.
  const iterations = 100 + 20 * n;
  const calls = iterations * (exactGradient ? 3 : 2 * n + 2);
  // The check follows at once, so nvm need not confirm its own answer.
  const dense = { solver: nvm, control: { confirm: false }, iterations, calls };
  if (n <= FEW) return dense;
  // A well-conditioned problem is solved in far fewer steps than a dense metric takes to learn.
  return { solver: lbfgsb, control: { lmm: 30 }, iterations: 30 + 2 * n, isRough: true, relief: dense };
}

const newton = ({ n }: Context, scaling: 'size' | 'curvature'): Tool => ({
  solver: trustNewton,
  control: { scaling },
  // An iteration takes n gradients, and n³ operations.
  iterations: Math.min(300, 3000 / n),
});

const simplex = ({ n, bounded }: Context): Tool => ({
  solver: bounded ? nlnm : nelderMead,
  iterations: 300 * n,
});

/** Whether the user's limit leaves the calls that the check takes from values at a smooth minimum. */
export function affordsCheck({ context: { n, exactGradient, problem }, budget }: Run): boolean {
  const { maxfeval = Infinity } = problem.control;
  return exactGradient || n > SMALL || maxfeval - budget.calls >= (n * (n + 3)) / 2 + 8;
}

/** Whether the user's limit is so tight that differences would spend it before they got far. */
function mustBeThrifty({ n, problem }: Context): boolean {
  const { maxfeval = Infinity } = problem.control;
  return (
    n > 1 && n <= SMALL && !problem.options.gr && maxfeval > 2 * n + 2 && maxfeval <= FEW_GRADIENTS * (n + 1)
  );
}

/** The cheapest method that is likely to work. */
function firstChoice(context: Context): Tool {
  if (mustBeThrifty(context) && !hasHessian(context)) return { solver: bobyqa };
  if (!hasHessian(context) || context.n > LARGE) return quasiNewton(context);
  return context.n <= SMALL ? newton(context, 'size') : { solver: snewtm, iterations: 300 };
}

/** The first search. */
export const firstSearch = (context: Context): Attempt => ({
  tool: firstChoice(context),
  why: 'the cheapest method that is likely to work',
});

/** The searches that follow, until one ends at a clear minimum that is also the best point so far. */
export function restarts(context: Context): Attempt[] {
  const restart = (tool: Tool, from: Start, why: string): Attempt => ({
    tool,
    from,
    why: `no clear minimum yet: ${why}`,
  });
  const again = (tool: Tool, what: string): Attempt =>
    restart(tool, scaledStart(1), `${what} from the start`);
  // Exponentials and sigmoids saturate when their parameters are too large, which makes a plateau.
  const shrunk = (factor: number): Attempt =>
    restart(quasiNewton(context), scaledStart(factor), `from ${factor} times the start`);
  const scattered = (draw: number): Attempt =>
    restart(quasiNewton(context), scatteredStart(draw), 'from the best of some points around the start');

  if (context.n > SMALL) return [again({ solver: Rtnmin }, 'another method'), shrunk(0.1)];
  return [
    again(hasHessian(context) ? quasiNewton(context) : newton(context, 'size'), 'another method'),
    shrunk(0.1),
    again(newton(context, 'curvature'), 'another scaling'),
    shrunk(0.01),
    ...(context.n <= TINY ? [again(simplex(context), 'a direct search')] : []),
    scattered(1),
    scattered(2),
  ];
}

/** What goes on from a point that failed the check, after `last` ended with `claim`. */
export function followUp(context: Context, { solver: last }: Tool, claim: Outcome): Attempt {
  const why = 'the last point failed the check';
  if (context.n > SMALL) return { tool: last === Rtnmin ? { solver: lbfgsb } : { solver: Rtnmin }, why };
  const newtonFailed = last === trustNewton && claim.reason === 'no-progress';
  if (!newtonFailed && !(context.kinkHeight > 0)) return { tool: newton(context, 'curvature'), why };
  // Planes suit a kink between smooth pieces; a simplex suits a curved ridge, a jump or the edge of a domain.
  const planes = { solver: levelBundle, iterations: 100 + 40 * context.n };
  const tool = last === levelBundle && context.n <= TINY ? { solver: simplex(context).solver } : planes;
  return { tool, why: `${why}, and no quadratic model fits there` };
}
