// The loop of both solvers: run a population until it ends, and start another while the budget lasts.
import {
  type Context,
  type ControlRules,
  NO_PROGRESS,
  numeric,
  type Outcome,
  type Routine,
  randomStream,
  VALUE_SETTLED,
  whole,
} from '@optx/core/toolkit';
import { searchBudget } from './budget.js';
import type { Ending, Evolution } from './population.js';
import { Space } from './space.js';

/** The controls of `de`, which `cmaes` has too. */
export interface PopulationControl {
  /** The points in a generation; for `cmaes`, in the first run. Default: 4 + 3·ln n, or 10 + 5n for `de`. */
  population: number | undefined;
  /** The most runs after the first. Default: as many as the budget allows. */
  restarts: number;
}

const LARGEST_POPULATION = 100_000;
// The width of a population that goes on from a point which failed the check, as a share of the usual.
const RESUMED_WIDTH = 1e-3;

export const populationRules = (): ControlRules<PopulationControl> => ({
  population: numeric(
    undefined,
    `a whole number from 4 to ${LARGEST_POPULATION}`,
    (size) => Number.isInteger(size) && size >= 4 && size <= LARGEST_POPULATION,
  ),
  restarts: whole(Infinity),
});

/** Where a series of runs begins. */
export interface Origin {
  space: Space;
  random: () => number;
  /** The coordinates around which the first run begins. */
  centre: Float64Array;
  /** The first run's width, as a share of the usual. */
  width: number;
}

/** Runs the populations of a series in turn. The claim is that of the run which found the best point. */
export function* withRestarts(
  context: Context,
  x: Float64Array,
  restarts: number,
  series: (origin: Origin) => Iterator<Evolution, never>,
): Routine<Outcome> {
  const space = new Space(context);
  const isResumed = !!context.hint;
  const random = randomStream(context.problem.control.seed + context.calls * 0x10001);
  const runs = series({
    space,
    random,
    centre: space.coordinatesOf(x),
    width: isResumed ? RESUMED_WIDTH : 1,
  });
  const budget = searchBudget(context);
  let record = Infinity;
  let claim = NO_PROGRESS;
  for (let count = 0; ; count++) {
    const evolution = runs.next().value;
    const leads = (): boolean => evolution.best.value < record;
    let ending: Ending | undefined;
    while (!ending && (count === 0 || leads() || context.calls + evolution.population.size <= budget)) {
      ending = yield* evolution.advance(context, (point) => context.value(point), record);
      yield context.iteration();
    }
    if (leads()) {
      const isSameMinimum =
        claim === VALUE_SETTLED && context.negligible(record - evolution.best.value, record);
      claim = ending === 'settled' || isSameMinimum ? VALUE_SETTLED : NO_PROGRESS;
      record = evolution.best.value;
    }
    // No run may have got as low as the start, and then none speaks for it.
    if (!ending || isResumed || count >= restarts)
      return context.negligible(record - context.best.value, context.best.value) ? claim : NO_PROGRESS;
  }
}
