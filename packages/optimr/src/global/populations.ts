// CMA-ES and differential evolution, a few generations at a time.
import type { Routine } from '@optx/core/toolkit';
import {
  CovarianceAdaptation,
  DifferentialEvolution,
  defaultSize,
  Evolution,
  type Population,
} from '@optx/global/parts';
import type { Exploration, Searcher } from './exploration.js';

// The length of a turn.
const CALLS_PER_PARAMETER = 20;
// From the middle half of each range, nearly all samples then fall inside it.
const SIGMA = 0.2;

/** Runs the populations one after another. The best point of each is a start for the local solver. */
function inTurns(exploration: Exploration, populations: Iterator<Population, never>): Searcher {
  const { run, space, measure } = exploration;
  let evolution: Evolution | undefined;

  return function* (): Routine {
    evolution ??= new Evolution(space, populations.next().value);
    const { best, population } = evolution;
    const until = evolution.calls + CALLS_PER_PARAMETER * space.n;
    while (evolution.calls < until && exploration.remaining >= population.size) {
      const ending = yield* evolution.advance(run.context, measure, exploration.lowest.value);
      yield run.context.iteration();
      if (!ending) continue;
      evolution = undefined;
      if (best.value < Infinity) yield* exploration.descend(best.x, 1);
      return;
    }
  };
}

/** Each population is twice the last: Auger and Hansen (2005), "A restart CMA evolution strategy with increasing population size". */
function* adaptations({ space, random }: Exploration): Generator<Population, never> {
  // The local searches do the work of a small population, so the first is twice the default.
  for (let size = 2 * defaultSize(space.n); ; size *= 2) {
    const centre = space.lower.map((_, i) => space.quantile(i, 0.25 + 0.5 * random()));
    yield new CovarianceAdaptation(space, random, centre, SIGMA, size);
  }
}

function* differentials({ space, random }: Exploration): Generator<Population, never> {
  for (;;) {
    const members = Array.from({ length: 10 + 2 * space.n }, () => space.sample(random));
    yield new DifferentialEvolution(space, random, members);
  }
}

export const covarianceSearch = (exploration: Exploration): Searcher =>
  inTurns(exploration, adaptations(exploration));

export const differentialSearch = (exploration: Exploration): Searcher =>
  inTurns(exploration, differentials(exploration));
