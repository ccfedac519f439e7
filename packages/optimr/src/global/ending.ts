// The end of a global search: the other minima are settled, and the lowest is polished and checked.
import { callsForMore, conclude, findWrongGradient, type Outcome, type Routine } from '@optx/core/toolkit';
import { nvm } from '@optx/vm';
import type { Setup } from '../auto/policy.js';
import { followUp } from '../auto/unconstrained.js';
import type { Exploration } from './exploration.js';
import { plainLocal } from './local.js';

const MOST_FOLLOW_UPS = 6;
// Of the calls that remain, the share after which a solver is asked for its answer so far.
const SHARE_BEFORE_CHECK = 0.3;

/** Finishes the searches that were called off, for as many as the result lists and the budget allows. */
export function* settleOthers(exploration: Exploration): Routine {
  const { minima } = exploration;
  for (const end of minima.unsettled()) {
    if (exploration.remaining <= 0) return;
    minima.remove(end);
    yield* exploration.descend(end.x, end.count, Infinity);
  }
}

/** Polishes the lowest point and has it checked. A failed check is followed up as the automatic method would. */
export function* settleLowest(exploration: Exploration): Routine<Outcome> {
  const { run, space } = exploration;
  const { budget } = run;
  run.returnToBest();
  exploration.sizeAt(run.context.best.x);
  const isChecked = run.context.problem.control.check !== 'none';
  run.revise({ confirms: !isChecked });
  let { local } = exploration;
  let setup: Setup = { solver: nvm };
  for (let round = 0; ; round++) {
    const calls = SHARE_BEFORE_CHECK * (budget.maxfeval - budget.calls);
    const iterations = setup.iterations ?? 300 + 20 * space.n;
    const claim = yield* exploration.solve(local, isChecked ? { calls, iterations } : {});
    if (!isChecked || (claim.status !== 'converged' && claim.status !== 'stalled')) return claim;
    const report = yield* run.verify(round);
    if (!callsForMore(report.verdict) || round === MOST_FOLLOW_UPS) return conclude(run, report, claim);
    const wrongGradient =
      (round > 0 || claim.status === 'stalled') && (yield* findWrongGradient(run.context));
    if (wrongGradient) return wrongGradient;
    if (!local.isPlain) continue;
    setup = followUp(run.context, setup);
    local = plainLocal(setup.solver, setup.control);
  }
}
