// The two ways to run one method: by itself, or with a verifier that sends it back.
import type { Context, Report } from '../contract/context.js';
import type { Method, Run } from '../contract/method.js';
import type { Outcome, Routine, Verdict } from '../contract/requests.js';

/** Looks for a fault in the user's functions that explains a failed check. */
export type FaultFinder = (context: Context) => Routine<Outcome | undefined>;

// The check is a judge, not a second solver, so it sends the solver back only a few times.
const MOST_RESUMPTIONS = 5;
// Of the default limits that remain, the share after which a solver is asked for its answer so far.
const SHARE_BEFORE_CHECK = 0.6;
const MOST_NAMED = 5;

/** Whether a solver should go on after this verdict. */
export const callsForMore = (verdict: Verdict): boolean => verdict === 'lower' || verdict === 'unclear';

/** The outcome that a report makes of a solver's claim. The result's gradient and kind of check are the report's. */
export function conclude(run: Pick<Run, 'context' | 'revise'>, report: Report, claim: Outcome): Outcome {
  const { verdict } = report;
  if (run.context.hint !== report) run.revise({ hint: report });
  const { problem } = run.context;
  const names = (report.runaways ?? []).slice(0, MOST_NAMED).map((i) => problem.nameOf(i));
  const runaways = names.length ? ` Running away: ${names.join(', ')}.` : '';
  if (verdict === 'plateau') {
    const { lower, upper } = run.context;
    const isOpen = lower.some((bound, i) => upper[i] - bound === Infinity);
    const message = report.isAtEdge
      ? 'The value improves until fn overflows; there may be no finite optimum. Check the signs in fn, or add bounds.'
      : `The value is level here, on a plateau${isOpen ? '; there may be no finite optimum' : ''}. Try another start.`;
    return { status: 'stalled', reason: 'plateau', message: message + runaways, checked: true };
  }
  if (callsForMore(verdict)) {
    const message = report.isAtEdge
      ? 'The method stopped where fn ceases to be finite. State that edge as a bound or a constraint.'
      : 'The method stopped at a point that failed the check. Go on from par, set parscale, or try another method.';
    return { status: 'stalled', reason: 'not-a-minimum', message: message + runaways, checked: true };
  }
  if (verdict === 'redundant') {
    const message = 'Some parameters can change without changing the value, so par is not unique.';
    problem.warn('redundant-parameter', message);
  }
  const reason = claim.status === 'converged' ? claim.reason : 'no-lower-point';
  return {
    status: 'converged',
    reason,
    message: 'Converged: the check found no better point nearby.',
    checked: true,
  };
}

/** Runs the solver once, and takes its word. */
export function solveOnce(method: Method, run: Run, state: unknown): Routine<Outcome> {
  run.revise({ confirms: true });
  return run.solve(method, run.context.problem.control, state);
}

/** Runs the solver, has its claim checked, and sends it back from any lower point. `findFault` may then blame the gradient. */
export function* solveAndVerify(
  method: Method,
  run: Run,
  state: unknown,
  findFault?: FaultFinder,
): Routine<Outcome> {
  const { budget } = run;
  const { control } = run.context.problem;
  if (control.check === 'none') return yield* solveOnce(method, run, state);
  for (let round = 0; ; round++) {
    const claim = yield* run.solve(method, control, state, {
      iterations:
        control.maxit === undefined ? SHARE_BEFORE_CHECK * (budget.maxit - budget.iterations) : Infinity,
      calls:
        control.maxfeval === undefined ? SHARE_BEFORE_CHECK * (budget.maxfeval - budget.calls) : Infinity,
    });
    if (
      claim.checked ||
      claim.reason === 'target' ||
      (claim.status !== 'converged' && claim.status !== 'stalled')
    )
      return claim;

    const report = yield* run.verify(round);
    if (!callsForMore(report.verdict)) return conclude(run, report, claim);
    const wrongGradient = round > 0 && findFault && (yield* findFault(run.context));
    if (wrongGradient) return wrongGradient;
    if (round === MOST_RESUMPTIONS) return conclude(run, report, claim);
  }
}
