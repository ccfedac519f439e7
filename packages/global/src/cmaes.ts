// CMA-ES with restarts in two regimes: Hansen (2009), "Benchmarking a BI-population CMA-ES on the BBOB-2009 function
// testbed", GECCO Companion, 2389.
import { type Method, numeric } from '@optx/core/toolkit';
import { CovarianceAdaptation } from './adaptation.js';
import { PATIENCE } from './budget.js';
import { Evolution } from './population.js';
import { defaultSize } from './rates.js';
import { type Origin, type PopulationControl, populationRules, withRestarts } from './restarts.js';

/** The controls of `cmaes`. */
export interface CmaesControl extends PopulationControl {
  /** The first standard deviation, as a share of each range, or without both bounds of twice the size. Default 0.25. */
  sigma: number;
}

// The paper's limit on the large populations, as a multiple of the first.
const MOST_GROWTH = 512;

/** Large populations, which see through small dips, and small narrow ones, which find isolated basins, spend alike. */
function* bipop(origin: Origin, { sigma, population }: CmaesControl): Generator<Evolution, never> {
  const { space, random } = origin;
  const first = population ?? defaultSize(space.n);
  const evolution = (centre: Float64Array, width: number, size: number): Evolution =>
    new Evolution(space, new CovarianceAdaptation(space, random, centre, width * sigma, size));
  yield evolution(origin.centre, origin.width, first);
  for (let growth = 2, lead = 0; ; growth = Math.min(2 * growth, MOST_GROWTH)) {
    const large = evolution(space.sample(random), 1, first * growth);
    yield large;
    for (lead += large.calls; lead > 0; ) {
      const size = Math.floor(first * (growth / 2) ** (random() ** 2));
      const small = evolution(space.sample(random), 0.01 ** random(), size);
      yield small;
      lead -= small.calls;
    }
  }
}

export const cmaesMethod = (): Method<CmaesControl> => ({
  name: 'cmaes',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  maxSize: 1000,
  instead: { size: 'multistart with L-BFGS-B' },
  controls: {
    ...populationRules(),
    sigma: numeric(0.25, 'a finite number above 0', (sigma) => sigma > 0 && sigma < Infinity),
  },
  patience: PATIENCE,
  solve: (context, x, _, control) =>
    withRestarts(context, x, control.restarts, (origin) => bipop(origin, control)),
});
