// What a method has done around its solver, whatever its strategy. A bundle carries only the one that its method names.
import type { Supervisor } from '../contract/method.js';
import { measureSizes } from '../derivatives/sizes.js';
import { isTimeToLook, watchForEndlessSlope } from '../verify/divergence.js';
import { Trail } from '../verify/trail.js';
import { callsForMore } from './strategies.js';

/** It only looks out for a slope without end. */
export const leanSupervisor = (): Supervisor => ({
  afterIteration: (context) =>
    isTimeToLook(context.iterations - 1) ? watchForEndlessSlope(context) : undefined,
});

/** It also measures the sizes, and holds the way by which the search came against each verdict. */
export function fullSupervisor(): Supervisor {
  const lean = leanSupervisor();
  const trail = new Trail();
  return {
    // A direct search makes its own first moves, and needs the sizes only once the check has sent it back.
    // With the check off, a solver runs as its lean twin does.
    beforeSolve: (context, { uses = 'values' }) =>
      !context.confirms && (uses !== 'values' || context.hint) ? measureSizes(context) : 0,
    afterIteration(context) {
      trail.note(context);
      return lean.afterIteration?.(context);
    },
    afterCheck: (context, report) => trail.judge(context, report, !callsForMore(report.verdict)),
  };
}
