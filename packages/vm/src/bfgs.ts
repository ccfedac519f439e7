// The "BFGS" of R's optim: a preset of the method in variable-metric.ts, with no bounds, a fresh metric at least
// every 2n gradients, and a stopping rule on the fall of each step.
import {
  type Context,
  GOOD_ENOUGH,
  type Method,
  nonNegative,
  numeric,
  type Outcome,
  positive,
  type Routine,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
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

const RELTOL_IN_R = 2 ** -26;

const isSmall = (fall: number, value: number, reltol: number): boolean =>
  fall <= reltol * (Math.abs(value) + reltol);

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  { reltol, abstol }: BfgsControl,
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
  const outcome = yield* variableMetric(context, x, value, {
    acctol: 1e-4,
    stepredn: undefined,
    confirm: true,
    cycle: 2 * context.n,
    stop,
  });
  // With so short a memory a run usually ends in a failed search, which R's rule judges by the step before it.
  return outcome.status === 'stalled' && isSmall(lastFall, context.best.value, RELTOL_IN_R)
    ? VALUE_SETTLED
    : outcome;
}

export const bfgsMethod = (): Method<BfgsControl> => ({
  ...DENSE,
  name: 'BFGS',
  bounds: false,
  instead: { bounds: 'nvm, L-BFGS-B or nlminb', size: 'L-BFGS-B or ncg' },
  controls: { reltol: nonNegative(0), abstol: numeric(-Infinity), ndeps: positive(undefined) },
  differenceStep: ({ ndeps }) => ndeps,
  solve,
});
