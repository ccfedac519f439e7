// Compares the built-in models by the length of the description that each gives of the data: after Hansen and Yu (2001),
// J. Am. Stat. Assoc. 96, 746. A parameter costs the digits that the data fix of it, so it must clearly gain to be
// kept. The scatter is taken per degree of freedom, so a curve gains nothing by running through a few points.
import { fitModel, type ModelFit } from '@optx/models/bare';
import { leavesPattern } from './diagnosis.js';
import { isRefusal, isSound } from './fitting.js';
import { CANDIDATES, modelOf, TWO_PEAKS } from './models.js';
import { byGroup, type Group, type Observations, selected } from './observations.js';

/** A model, and by how much its score exceeds the best. The scale is that of AIC. */
export interface Ranked {
  terms: string[];
  excess: number;
}

interface Score {
  /** Lower is better. */
  score: number;
  hasPattern: boolean;
}

// Enough rows to tell the shapes apart, and few enough to try them all in a moment.
const MOST_ROWS = 500;
// A model that suits needs tens of calls from the start that the data suggest. One that does not would wander.
const MOST_CALLS = 300;
const SHOWN = 4;
// Of the spread of y: below this a scatter is the rounding of the data or the arithmetic, and is no evidence for a model.
const LEAST_SCATTER = 1e-9;
// Parameters that are added to a model's count where x is a dose. Hill's curve is then expected, and holds
// Michaelis and Menten's as a special case, so choosing it wrongly does less harm than missing it.
const ON_DOSES: Readonly<Record<string, number>> = { 'Dose-response (Hill)': -1.5, 'Michaelis-Menten': 1 };
// A difference of scores below this is a tie. It goes to a line, which several curves of two parameters can mimic.
const TIE = 2;
const LINES = ['Constant', 'Straight line'];

/** The fit of a model; nothing if it fails, or has run into a simpler one. */
function soundFit(terms: string[], data: Group): ModelFit | undefined {
  const model = modelOf({ terms });
  const count = model.parameters.length;
  // Of many curves, one will leave nearly nothing in a single spare row.
  if (data.x.length - count < (count > 2 ? 2 : 1)) return undefined;
  try {
    const fit = fitModel(model, { ...data, search: false, control: { maxfeval: MOST_CALLS } });
    return isSound(fit) ? fit : undefined;
  } catch (error) {
    // Such as a power law, where x is negative.
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

/** How many choices the search for a start makes among about as many as there are rows: a place, or a frequency and a phase. */
const searchesOf = (terms: string[]): number =>
  terms.reduce((count, term) => count + (/peak$/.test(term) ? 1 : /sine$/i.test(term) ? 2 : 0), 0);

/** From 0 to 1: how far x is a series of dilutions, which spreads evenly over three decades or more. */
function dilutionOf(x: number[]): number {
  const logs = [...new Set(x)]
    .filter((value) => value > 0)
    .map(Math.log10)
    .sort((a, b) => a - b);
  // Twice the upper half, since the few lowest of evenly spaced x span decades too.
  const upper = 2 * (logs[logs.length - 1] - logs[Math.floor((logs.length - 1) / 2)]);
  return Math.min(Math.max(Math.min(logs[logs.length - 1] - logs[0], upper) - 2, 0), 1) || 0;
}

/** A function that scores a model on these data. */
function scorerOn(all: Group, xName: string): (terms: string[]) => Score {
  const stride = Math.ceil(all.x.length / MOST_ROWS);
  const data = selected(all, (i) => i % stride === 0);
  const rows = data.x.length;
  const total = soundFit(['Constant'], data)?.value || 1;
  const doses = /dos[ei]/i.test(xName) ? 1 : dilutionOf(data.x);
  return (terms) => {
    const fit = soundFit(terms, data);
    if (!fit) return { score: Infinity, hasPattern: true };
    const count = modelOf({ terms }).parameters.length;
    const variance = Math.max(fit.value / (rows - count), LEAST_SCATTER ** 2 * total);
    const costOfOne = Math.log(Math.max(total / variance, rows));
    const charged = count + doses * (ON_DOSES[terms[0]] ?? 0);
    const cost =
      charged * costOfOne + searchesOf(terms) * Math.log(rows) - (LINES.includes(terms[0]) ? TIE : 0);
    const score = rows * Math.log(variance) + cost;
    return { score, hasPattern: leavesPattern(fit, data) };
  };
}

/** The best few models, the best first. Groups take one model, and each has its own parameters. */
export function rankModels(data: Observations, xName = ''): Ranked[] {
  const scorers = byGroup(data).map((group) => scorerOn(group, xName));
  const rank = (candidates: readonly string[][]) =>
    candidates
      .map((terms) => {
        const parts = scorers.map((scoreOf) => scoreOf(terms));
        const score = parts.reduce((sum, part) => sum + part.score, 0);
        return { terms, score, hasPattern: parts.some((part) => part.hasPattern) };
      })
      .filter(({ score }) => score < Infinity);
  const byScore = (a: Score, b: Score) => a.score - b.score;
  const scored = rank(CANDIDATES).sort(byScore);
  // The search for two peaks takes longer than all the rest, so it waits for a sign that something is left to explain.
  if (scored[0]?.hasPattern) scored.push(...rank(TWO_PEAKS));
  scored.sort(byScore);
  return scored.slice(0, SHOWN).map(({ terms, score }) => ({ terms, excess: score - scored[0].score }));
}
