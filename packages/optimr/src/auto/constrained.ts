// The policy under constraints: slsqp or interior first, and the other if that leaves a doubt.
import type { Constraints } from '@optx/constraints';
import {
  type Context,
  declarationOf,
  derivativesBehind,
  followsSuccess,
  LARGEST_DENSE,
  type Problem,
} from '@optx/core/toolkit';
import { interior } from '@optx/interior';
import { slsqp } from '@optx/sqp';
import { type Policy, passes, type Setup } from './policy.js';
import { fromScaledStart, fromScatteredStarts, fromStart } from './starts.js';

// slsqp takes the fewest calls, but its algebra grows as n³. These are the most parameters for which it goes first:
// with exact Hessians on offer, and where each gradient costs n calls.
const WITH_HESSIANS = 30;
const WITH_VALUES = 300;
// A later search must beat a verified minimum by this fraction of the value to count as having found another.
const DISTINCT = 1e-7;

/** Whether the options state any constraints. */
export const hasConstraints = ({ options }: Problem): boolean =>
  (options.eq ?? options.ineq ?? options.linear ?? options.eqJacobian ?? options.ineqJacobian ?? null) !==
  null;

/** The methods that can take the problem, the likelier first. */
function setupsFor({ n, exactGradient, problem }: Context): Setup[] {
  const sparse = { solver: interior, iterations: 500 + n };
  const dense = { solver: slsqp, iterations: 200 + 5 * n };
  if (n > (declarationOf(slsqp).maxSize as number)) return [sparse];
  const withGradient = derivativesBehind(problem.options.gr) ? WITH_HESSIANS : LARGEST_DENSE;
  // In a series of solves, slsqp goes on from its last metric and active set.
  return n <= (exactGradient && !problem.options.warm ? withGradient : WITH_VALUES)
    ? [dense, sparse]
    : [sparse, dense];
}

/** The policy for these constraints. */
export function constrainedPolicy(constraints: Constraints): Policy {
  return {
    first: (context) => setupsFor(context)[0],
    followUp(context, last, claim, round) {
      const other = setupsFor(context).find(({ solver }) => solver !== last.solver) ?? last;
      return claim.status === 'converged' && round === 0 ? last : other;
    },
    mostFollowUps: 4,
    restarts(context, first) {
      const [setup, other] = setupsFor(context);
      const again = other ? [fromStart(other, 'another method')] : [];
      if (passes(first)) again[0].why = 'there may be several minima: another method from the start';
      const scattered = context.n <= LARGEST_DENSE ? fromScatteredStarts(setup) : [];
      return [...again, fromScaledStart(setup, 0.1), ...scattered];
    },
    // The two methods take such different paths that, where there are several minima, they often end at different ones.
    isSettled: ({ context }, best, rival) =>
      passes(best) &&
      (!!rival || !constraints.isNonconvex || context.n > LARGEST_DENSE || followsSuccess(context.problem)),
    isAsLow: (context, value, other) =>
      other >= value - DISTINCT * Math.abs(other) - context.resolution(other, Infinity, DISTINCT),
    extraCalls: (calls) => Math.max(2 * calls, 100),
  };
}
