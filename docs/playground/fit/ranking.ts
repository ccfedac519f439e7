// Compares the built-in models on the data, by Akaike's criterion.
import { fitModel } from '@optx/models/bare';
import { CANDIDATES, modelOf } from './models.js';
import { type Observations, thinned } from './observations.js';

/** A model, and by how much its AIC exceeds the best. */
export interface Ranked {
  terms: string[];
  excess: number;
}

// Enough rows to tell the shapes apart, and few enough to try them all in a moment.
const MOST_ROWS = 500;
const MOST_SECONDS_EACH = 1;
const SHOWN = 4;
// Of the spread of y: below this a scatter is the rounding of the data or the arithmetic, and is no evidence for a model.
const LEAST_SCATTER = 1e-9;

function criterionOf(terms: string[], data: Observations): number {
  const model = modelOf({ terms });
  const [rows, count] = [data.x.length, model.parameters.length];
  if (count >= rows) return Infinity;
  try {
    const fit = fitModel(model, { ...data, control: { maxSeconds: MOST_SECONDS_EACH } });
    // A model with a parameter that the data leave open has run into a simpler one.
    if (!fit.converged || fit.warnings.some(({ code }) => code === 'undetermined')) return Infinity;
    const spread = Math.max(...data.y) - Math.min(...data.y) || 1;
    const aic = data.sigma
      ? fit.value
      : rows * Math.log(Math.max(fit.value / rows, (LEAST_SCATTER * spread) ** 2));
    // With Hurvich and Tsai's (1989) correction, since with few rows the plain criterion favours many parameters.
    return aic + (2 * count * rows) / Math.max(rows - count - 1, 0.5);
  } catch (error) {
    // Such as a power law, where x is negative.
    if ((error as Error).name === 'OptxError') return Infinity;
    throw error;
  }
}

/** The best few models, the best first. */
export function rankModels(data: Observations): Ranked[] {
  const sample = thinned(data, MOST_ROWS);
  const scored = CANDIDATES.map((terms) => ({ terms, criterion: criterionOf(terms, sample) }))
    .filter(({ criterion }) => criterion < Infinity)
    .sort((a, b) => a.criterion - b.criterion);
  return scored
    .slice(0, SHOWN)
    .map(({ terms, criterion }) => ({ terms, excess: criterion - scored[0].criterion }));
}
