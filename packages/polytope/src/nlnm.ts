// Nelder-Mead with trial points clipped to the bounds: Box (1965), Comput. J. 8, 42.
// Departure: clipping can flatten the simplex against a bound for good, so a simplex that ends flat is rebuilt.
import {
  type Context,
  type Method,
  nonNegative,
  SMALL_STEP,
  STANDARD_COEFFICIENTS,
  VALUE_SETTLED,
} from '@optx/core/toolkit';
import { isWithin, LARGEST, PATIENCE, type StopTest, spread, valuesAgree } from './engine.js';
import { searchWithRestarts } from './restarts.js';

// In sizes.
const FIRST_STEP = 0.5;

/** The controls of `nlnm`. If no tolerance is given, `tolerance` decides. */
export interface NlnmControl {
  /** Stop when the vertices differ by at most this share of each parameter. */
  xtolRel: number | undefined;
  /** Stop when the values differ by at most this share of the best. */
  ftolRel: number | undefined;
  /** Stop when the values differ by at most this. */
  ftolAbs: number | undefined;
}

function stopTest(context: Context, { xtolRel, ftolRel, ftolAbs }: NlnmControl): StopTest {
  // As in NLopt, a tolerance of 0 is one that is switched off.
  if (!xtolRel && !ftolRel && !ftolAbs) return valuesAgree(context);
  return (simplex) => {
    const [{ x, value }] = simplex;
    if (spread(simplex) < Math.max(ftolAbs ?? 0, (ftolRel ?? 0) * Math.abs(value))) return VALUE_SETTLED;
    return isWithin(simplex, (i) => (xtolRel ?? 0) * Math.abs(x[i])) ? SMALL_STEP : undefined;
  };
}

export const nlnmMethod: Method<NlnmControl> = {
  name: 'nlnm',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  maxSize: LARGEST,
  instead: { size: 'L-BFGS-B' },
  patience: PATIENCE,
  controls: {
    xtolRel: /* @__PURE__ */ nonNegative(undefined),
    ftolRel: /* @__PURE__ */ nonNegative(undefined),
    ftolAbs: /* @__PURE__ */ nonNegative(undefined),
  },
  controlAliases: { maxeval: 'maxfeval', stopval: 'target' },
  solve: (context, x, value, control) =>
    searchWithRestarts(context, { x, value }, FIRST_STEP, STANDARD_COEFFICIENTS, stopTest(context, control)),
};
