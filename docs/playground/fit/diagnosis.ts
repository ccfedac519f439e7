// What a fit says about the model, in words that name only what the page offers.
import type { ModelFit } from '@optx/models/bare';
import type { Observations } from './observations.js';

// In standard deviations of a statistic: about one sound fit in 200 goes beyond this on the side that is tested.
const UNLIKELY = 2.5;
// Of the spread of y: residuals this small are rounding, whose pattern means nothing.
const ROUNDING = 1e-7;

/** The title of the part of the page to which the advice points. */
export const PARAMETERS_TITLE = 'Starts, bounds and holds';

const THERE = `under "${PARAMETERS_TITLE}"`;
const FAILURES: Readonly<Record<string, string>> = {
  'bad-start': `The model has no finite value for some of these x. Choose another, or change what is ${THERE}.`,
  limit: `The fit was still improving when it ran out of steps. Choose a simpler model, or give starts ${THERE}.`,
};
const WARNINGS: Readonly<Record<string, string>> = {
  'redundant-parameter':
    'Other values of the parameters give the same curve, so these are one answer of many.',
  'start-moved': 'A start was moved to within the bounds that the model has.',
};
const NO_MINIMUM = `The fit did not settle: these data do not pin the model down. Choose a simpler one, or hold or bound a parameter ${THERE}.`;

/** Why a fit did not converge, and what to try. */
export const failureOf = ({ status }: ModelFit): string => FAILURES[status] ?? NO_MINIMUM;

/** The fit's warnings, less their advice, which names the options of a program. */
export const warningsOf = ({ warnings, converged }: ModelFit): string[] =>
  (converged ? warnings : []).map(
    ({ code, message }) => WARNINGS[code] ?? message.replace(/(?<=\.) [A-Z].*/s, ''),
  );

/** The library's refusal of the settings of a model, in which `par[2]` becomes that parameter's name. */
export const refusalOf = ({ message }: Error, names: readonly string[]): string =>
  message.replace(/\bpar\[(\d+)\]/g, (_, place) => names[place]).replace(/\bpar\./g, '');

/** Whether neighbours in x have like residuals, by the ratio of von Neumann (1941), Ann. Math. Stat. 12, 367. */
function hasPattern(residuals: number[]): boolean {
  const n = residuals.length;
  const steps = residuals.slice(1).reduce((sum, residual, i) => sum + (residual - residuals[i]) ** 2, 0);
  const ratio = steps / residuals.reduce((sum, residual) => sum + residual * residual, 0);
  return n > 4 && (2 - ratio) / Math.sqrt((4 * (n - 2)) / (n * n - 1)) > UNLIKELY - 3 / Math.sqrt(n);
}

/** The residuals of the rows that count, in units of their errors, by group and then by x. None if they are only rounding. */
function residualsOf(fit: ModelFit, { x, y, sigma, weights, groups }: Observations): number[] {
  const spread = y.reduce((most, value) => Math.max(most, Math.abs(value - y[0])), 0);
  if (fit.residuals.every((residual) => !(Math.abs(residual) > ROUNDING * spread))) return [];
  const labels = [...new Set(groups)];
  const groupOf = (i: number) => labels.indexOf(groups?.[i] ?? '');
  return [...x.keys()]
    .filter((i) => weights?.[i] !== 0)
    .sort((i, j) => groupOf(i) - groupOf(j) || x[i] - x[j])
    .map((i) => (fit.residuals[i] / (sigma?.[i] ?? 1)) * Math.sqrt(weights?.[i] ?? 1));
}

/** Whether a fit's residuals follow a pattern. */
export const leavesPattern = (fit: ModelFit, data: Observations): boolean =>
  hasPattern(residualsOf(fit, data));

/** Warnings that the residuals are not what a suitable model would leave. */
export function doubtsAbout(fit: ModelFit, data: Observations): string[] {
  const residuals = fit.converged ? residualsOf(fit, data) : [];
  const doubts: string[] = [];
  if (hasPattern(residuals))
    doubts.push(
      'The residuals follow a pattern, so this model does not suit the data and its errors mean little. Try another.',
    );
  const chiSquared = residuals.reduce((sum, residual) => sum + residual * residual, 0) / fit.df;
  // By Wilson and Hilferty's (1931) cube root, which makes χ² nearly normal.
  const variance = 2 / (9 * fit.df);
  if (data.sigma && (Math.cbrt(chiSquared) - 1 + variance) / Math.sqrt(variance) > UNLIKELY)
    doubts.push(
      `The residuals are ${Math.sqrt(chiSquared).toPrecision(2)} times as large as the errors that you gave. Either the model does not suit, or those are too small.`,
    );
  return doubts;
}
