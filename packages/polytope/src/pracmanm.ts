// O'Neill (1971), Algorithm AS 47, Appl. Statist. 20, 338: Nelder-Mead that probes each axis around its
// answer, and starts again if a probe is lower. Departure: the coefficients adapt, as in R's pracma.
import {
  axialSimplex,
  flag,
  type Method,
  nonNegative,
  positive,
  STANDARD_COEFFICIENTS,
  VALUE_SETTLED,
  type Vertex,
} from '@optx/core/toolkit';
import {
  adaptiveCoefficients,
  INSTEAD,
  LARGEST,
  PATIENCE,
  type StopTest,
  search,
  valuesAgree,
} from './engine.js';
import { resumedShare } from './first-simplex.js';

// In sizes. The gentler moves of the adaptive coefficients do best from a large simplex.
const FIRST_STEP = 0.5;
// O'Neill's share of the first step, for the probes and for the simplex of a restart.
const PROBE = 1e-3;

/** The controls of `pracmanm`. */
export interface PracmanmControl {
  /** Whether the coefficients adapt to the number of parameters. Default: true. */
  adapt: boolean;
  /** The first step along each axis. Default: half of each parameter's size. */
  step: number | undefined;
  /** Stop when the variance of the values is at most this. Default: `tolerance` decides. */
  tol: number | undefined;
}

function variance(simplex: Vertex[]): number {
  const mean = simplex.reduce((sum, { value }) => sum + value, 0) / simplex.length;
  return simplex.reduce((sum, { value }) => sum + (value - mean) ** 2, 0) / (simplex.length - 1);
}

export const pracmanmMethod: Method<PracmanmControl> = {
  name: 'pracmanm',
  family: 'direct search',
  uses: 'values',
  bounds: false,
  maxSize: LARGEST,
  instead: INSTEAD,
  patience: PATIENCE,
  controls: {
    adapt: /* @__PURE__ */ flag(true),
    step: /* @__PURE__ */ positive(undefined),
    tol: /* @__PURE__ */ nonNegative(undefined),
  },
  controlAliases: { pracmanmtol: 'tol' },
  *solve(context, x, value, { adapt, step, tol }) {
    const coefficients = adapt ? adaptiveCoefficients(context.n) : STANDARD_COEFFICIENTS;
    const test: StopTest =
      tol === undefined
        ? valuesAgree(context)
        : (simplex) => (variance(simplex) <= tol ? VALUE_SETTLED : undefined);
    const stepAt = (point: Float64Array, i: number) => step ?? FIRST_STEP * context.size(point, i);
    const share = resumedShare(context, x);
    let simplex = yield* axialSimplex(context, x, value, (i) => share * stepAt(x, i));
    while (true) {
      const outcome = yield* search(context, simplex, coefficients, test);
      const [answer] = simplex;
      const probes: Vertex[][] = [];
      // Each side's probes form a simplex with the answer, so a restart needs no further calls.
      for (const side of [PROBE, -PROBE]) {
        probes.push(yield* axialSimplex(context, answer.x, answer.value, (i) => side * stepAt(answer.x, i)));
      }
      simplex = probes[probes[0][0].value <= probes[1][0].value ? 0 : 1];
      if (context.negligible(answer.value - simplex[0].value, answer.value)) return outcome;
    }
  },
};
