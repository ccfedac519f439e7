// The "BFGS" of R's optim: a preset of the method in variable-metric.ts, with no bounds, a fresh metric at least
// every 2n gradients, and a stopping rule on the fall of each step.
import type { Solver } from '@optx/core';
import {
  defineSolver,
  nonNegative,
  numeric,
  type Outcome,
  positive,
  type Routine,
  type Task,
  VALUE_SETTLED,
} from '@optx/core/kit';
import { DENSE } from './nvm.js';
import { type Descent, variableMetric } from './variable-metric.js';

/** The controls of BFGS. */
export interface BfgsControl {
  /** Stop when a step gains at most reltol·(|f| + reltol), and so does the next from a fresh metric. Default 0. */
  reltol: number;
  /** Stop when the value, divided by `fnscale`, is at most this. Default −∞. */
  abstol: number;
  /** The step of forward differences, as a share of each parameter. Default: chosen for each. */
  ndeps: number | undefined;
}

// The user has said that this value is good enough, so there is nothing to check.
const GOOD_ENOUGH: Outcome = {
  status: 'converged',
  reason: 'target',
  message: 'The value reached control.abstol.',
  checked: true,
};

const RELTOL_IN_R = 2 ** -26;

const isSmall = (fall: number, value: number, reltol: number): boolean =>
  fall <= reltol * (Math.abs(value) + reltol);

function* solve(
  task: Task,
  x: Float64Array,
  value: number,
  { reltol, abstol, ndeps }: BfgsControl,
): Routine<Outcome> {
  let confirming = false;
  let lastFall = Infinity;
  const stop = (descent: Descent, fall: number): Outcome | undefined => {
    if (descent.value <= abstol) return GOOD_ENOUGH;
    lastFall = fall;
    const small = isSmall(fall, descent.value, reltol);
    if (small && confirming) return VALUE_SETTLED;
    confirming = small;
    if (small) descent.reset();
    return undefined;
  };
  if (value <= abstol) return GOOD_ENOUGH;
  task.differenceStep = ndeps;
  const outcome = yield* variableMetric(task, x, value, {
    acctol: 1e-4,
    stepredn: undefined,
    confirm: true,
    cycle: 2 * task.n,
    stop,
  });
  // With so short a memory a run usually ends in a failed search, which R's rule judges by the step before it.
  return outcome.status === 'stalled' && isSmall(lastFall, task.best.value, RELTOL_IN_R)
    ? VALUE_SETTLED
    : outcome;
}

const declare = (): Solver<BfgsControl> =>
  defineSolver({
    ...DENSE,
    name: 'BFGS',
    bounds: false,
    instead: { bounds: 'nvm, L-BFGS-B or nlminb', size: 'L-BFGS-B or ncg' },
    controls: { reltol: nonNegative(0), abstol: numeric(-Infinity), ndeps: positive(undefined) },
    solve,
  });

/** The variable metric method as R's `optim` runs it. nvm is the same method with a longer memory, and bounds. */
export const BFGS: Solver<BfgsControl> = /* @__PURE__ */ declare();
