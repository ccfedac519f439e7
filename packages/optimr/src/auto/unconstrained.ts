// The policy without constraints: a quasi-Newton method first, and Newton's, a bundle or a simplex if that fails.
import { type Context, derivativesBehind, followsSuccess, LARGEST_DENSE, type Run } from '@optx/core/toolkit';
import { lbfgsb } from '@optx/lbfgs';
import { trustNewton } from '@optx/newton';
import { nelderMead, nlnm } from '@optx/polytope';
import { bobyqa } from '@optx/powell';
import { Rtnmin } from '@optx/tn';
import { nvm } from '@optx/vm';
import { levelBundle } from './level-bundle.js';
import { type Policy, passes, type Restart, type SearchResult, type Setup } from './policy.js';
import { fromScaledStart, fromScatteredStarts, fromStart } from './starts.js';

// The most parameters for which a dense metric is learnt as fast as a limited one, for a simplex, and for a dense
// metric at all.
const FEW = 8;
const TINY = 20;
const MEDIUM = 300;
// A limit of no more calls than so many difference gradients take is tight.
const FEW_GRADIENTS = 40;

const hasHessian = ({ problem: { options } }: Context): boolean =>
  typeof options.hess === 'function' && !derivativesBehind(options.hess);

function quasiNewton(context: Context): Setup {
  const { n, exactGradient } = context;
  if (n > MEDIUM) return { solver: lbfgsb, control: { lmm: 10 }, iterations: 1000, isRough: true };
  // Where BFGS suits the problem it needs no more than this, with few calls wasted in its searches.
  const iterations = 100 + 20 * n;
  const calls = iterations * (exactGradient ? 3 : 2 * n + 2);
  // The check follows at once, so nvm need not confirm its own answer.
  const dense = { solver: nvm, control: { confirm: false }, iterations, calls };
  // In a series of solves, what a dense metric learns is learnt for all of them.
  if (context.problem.options.warm && n <= LARGEST_DENSE)
    return { ...dense, isRough: followsSuccess(context.problem) };
  if (n <= FEW) return dense;
  // A well-conditioned problem is solved in far fewer steps than a dense metric takes to learn.
  return { solver: lbfgsb, control: { lmm: 30 }, iterations: 30 + 2 * n, isRough: true, ifStalled: dense };
}

const newton = ({ n }: Context, scaling: 'size' | 'curvature'): Setup => ({
  solver: trustNewton,
  control: { scaling },
  // An iteration takes n gradients, and n³ operations.
  iterations: Math.min(300, 3000 / n),
});

const simplex = ({ n, bounded }: Context): Setup => ({
  solver: bounded ? nlnm : nelderMead,
  iterations: 300 * n,
});

/** Whether the user's limit leaves the calls that the check takes from values at a smooth minimum. */
export function affordsCheck({ context: { n, exactGradient, problem }, budget }: Run): boolean {
  const { maxfeval = Infinity } = problem.control;
  return exactGradient || n > LARGEST_DENSE || maxfeval - budget.calls >= (n * (n + 3)) / 2 + 8;
}

/** Whether the user's limit is so tight that differences would spend it before they got far. */
function isLimitTight({ n, problem }: Context): boolean {
  const { maxfeval = Infinity } = problem.control;
  return (
    n > 1 &&
    n <= LARGEST_DENSE &&
    !problem.options.gr &&
    maxfeval > 2 * n + 2 &&
    maxfeval <= FEW_GRADIENTS * (n + 1)
  );
}

function first(context: Context): Setup {
  if (isLimitTight(context) && !hasHessian(context)) return { solver: bobyqa };
  return hasHessian(context) && context.n <= LARGEST_DENSE ? newton(context, 'size') : quasiNewton(context);
}

function restarts(context: Context): Restart[] {
  const usual = quasiNewton(context);
  if (context.n > LARGEST_DENSE)
    return [fromStart({ solver: Rtnmin }, 'another method'), fromScaledStart(usual, 0.1)];
  return [
    fromStart(hasHessian(context) ? usual : newton(context, 'size'), 'another method'),
    fromScaledStart(usual, 0.1),
    fromStart(newton(context, 'curvature'), 'another scaling'),
    fromScaledStart(usual, 0.01),
    ...(context.n <= TINY ? [fromStart(simplex(context), 'a direct search')] : []),
    ...fromScatteredStarts(usual),
  ];
}

/** What goes on from a point that failed the check after `last`. */
export function followUp(context: Context, { solver: last }: Setup): Setup {
  if (context.n > LARGEST_DENSE) return { solver: last === Rtnmin ? lbfgsb : Rtnmin };
  if (!(context.kinkHeight > 0)) return newton(context, 'curvature');
  // A bundle suits a kink between smooth pieces; a simplex suits a curved ridge, a jump or the edge of a domain.
  if (last === levelBundle && context.n <= TINY) return { solver: simplex(context).solver };
  return { solver: levelBundle, iterations: 100 + 40 * context.n };
}

// To the tolerance of the check's last round.
const isAsLow = (context: Context, value: number, other: number): boolean =>
  context.negligible((value - other) / 1000, value);

/** A shallow or level minimum often hides a better one, unless it is all but 0 or the problem large. */
function isClear(context: Context, result: SearchResult): boolean {
  const { value, report } = result;
  const isNearZero =
    context.isAllButZero(value) ||
    Math.abs(value) < context.tolerance * Math.min(context.startValue - value, 1);
  if (report.verdict === 'plateau') return isNearZero;
  return report.verdict === 'minimum' || (passes(result) && (isNearZero || context.n > LARGEST_DENSE));
}

/** A problem that defeated the first search often has several minima, so then two searches must agree. */
function isSettled({ context, budget }: Run, best: SearchResult, rival?: SearchResult): boolean {
  if (!rival) return isClear(context, best);
  const agree = [best, rival].every(({ value }) => isAsLow(context, value, budget.overallBest.value));
  if (agree && passes(best) && passes(rival)) return true;
  return isClear(context, best) && (agree || context.isAllButZero(best.value));
}

/** The policy without constraints. */
export const UNCONSTRAINED: Policy = {
  first,
  followUp,
  mostFollowUps: 8,
  restarts,
  isSettled,
  isAsLow,
  extraCalls: (calls) => Math.max(calls / 2, 800),
};
