// Differential evolution, started again with new members whenever a run ends.
import type { Method } from '@optx/core/toolkit';
import { PATIENCE } from './budget.js';
import { DifferentialEvolution } from './differential.js';
import { Evolution } from './population.js';
import { type Origin, type PopulationControl, populationRules, withRestarts } from './restarts.js';

function* series({ space, random, centre, width }: Origin, size: number): Generator<Evolution, never> {
  const samples = (count: number): Float64Array[] =>
    Array.from({ length: count }, () => space.sample(random));
  const evolution = (members: Float64Array[]): Evolution =>
    new Evolution(space, new DifferentialEvolution(space, random, members));
  const near = samples(size - 1).map((sample) => sample.map((at, i) => centre[i] + width * (at - centre[i])));
  yield evolution([centre, ...near]);
  for (;;) yield evolution(samples(size));
}

export const deMethod = (): Method<PopulationControl> => ({
  name: 'de',
  family: 'direct search',
  uses: 'values',
  bounds: true,
  maxSize: 1000,
  instead: { size: 'multistart with L-BFGS-B' },
  controls: populationRules(),
  patience: PATIENCE,
  solve: (context, x, _, { restarts, population = 10 + 5 * context.n }) =>
    withRestarts(context, x, restarts, (origin) => series(origin, population)),
});
