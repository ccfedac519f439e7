// How one budget is shared among the searchers.
import type { Routine } from '@optx/core/toolkit';
import { axisMoves } from './axes.js';
import type { Exploration, Searcher } from './exploration.js';
import { covarianceSearch, differentialSearch } from './populations.js';
import { spreadStarts } from './starts.js';

// Each with its share, in the order of their first turns. CMA-ES shows nothing until late in a run, so it needs most.
const SEARCHERS: [(exploration: Exploration) => Searcher, number][] = [
  [axisMoves, 0.12],
  [spreadStarts, 0.18],
  [covarianceSearch, 0.62],
  [differentialSearch, 0.08],
];
// A gain of less than so many tolerances is only polish.
const LEAST_GAIN = 1000;

/** Gives each turn to the searcher that has been charged the least for its share. A turn that gains is free. */
export function* shareBudget(exploration: Exploration): Routine {
  const { run } = exploration;
  let accounts = SEARCHERS.map(([make, share]) => ({ turn: make(exploration), share, charged: 0 }));
  while (accounts.length && exploration.remaining > 0) {
    const next = accounts.reduce((least, other) => (other.charged < least.charged ? other : least));
    const { calls } = run.budget;
    const before = exploration.lowest.value;
    yield* next.turn();
    const { value } = exploration.lowest;
    // A searcher that can do nothing with the calls that remain is finished.
    if (run.budget.calls === calls) accounts = accounts.filter((account) => account !== next);
    else if (run.context.negligible((before - value) / LEAST_GAIN, value))
      next.charged += (run.budget.calls - calls) / next.share;
  }
}
