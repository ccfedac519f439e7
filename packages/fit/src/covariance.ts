// From the information about the parameters to their covariance, and to the fields that every fit has.
//
// The information is taken twice: roughly, for its principal axes, and then along those axes. There a weak
// direction is not lost beside a strong one, so the inverse keeps its digits and a flat direction shows as flat.
import type { Result } from '@optx/core';
import { addScaled, diagonalize, dot, pack, zeros } from '@optx/core/toolkit';
import type { Poll } from './budget.js';
import { interiorOf, type Parameters } from './parameters.js';
import type { Fit } from './types.js';

/** A direction among the interior parameters, each in units of its scale, and the information along it. */
export interface Axis {
  direction: Float64Array;
  information: number;
}

type Entries = (j: number, k: number) => number;

/** The uncertainty of the interior parameters. Its functions only look up what has been computed. */
export interface Uncertainty {
  /** The covariance of two of them, by their places among the interior ones. */
  covariance(j: number, k: number): number;
  /** Whether one takes part in a direction that the data cannot see. */
  isUndetermined(j: number): boolean;
  /** How many directions the data cannot see. */
  deficiency: number;
  /** How many of those lead to an optimum at infinity or at an edge. Such a parameter was estimated all the same. */
  runaways?: number;
  /** The places of those whose errors come from long steps, as the likelihood has kinks or much noise. */
  rough?: number[];
  /** How many directions constraints rule out. */
  restrictions?: number;
  /** Moves of one standard error that are independent of one another, if the covariance came from such. */
  moves?: Float64Array[];
}

// A parameter with a larger component in a flat direction is not determined. A smaller one is the error of differences.
const LEAST_PART = 1e-4;
// The most parameters that one warning names.
const MOST_NAMES = 8;
// The vectors that are summed, or the entries that are computed, between two polls. Each may be as long as the data.
const BETWEEN_POLLS = 64;

/** The sum of `vectors`, each times its weight. */
export function combine(
  vectors: readonly Float64Array[],
  weights: ArrayLike<number>,
  poll: Poll,
): Float64Array {
  const sum = zeros(vectors[0].length);
  for (let k = 0; k < vectors.length; k++) {
    if (k % BETWEEN_POLLS === 0) poll();
    addScaled(sum, sum, weights[k], vectors[k]);
  }
  return sum;
}

/** The symmetric matrix with these entries in its lower triangle, row after row. */
export function tabulate(n: number, entry: Entries, poll: Poll): Float64Array {
  const matrix = zeros(n * n);
  for (let j = 0; j < n; j++) {
    for (let k = 0; k <= j; k++) {
      if (k % BETWEEN_POLLS === 0) poll();
      matrix[j * n + k] = matrix[k * n + j] = entry(j, k);
    }
  }
  return matrix;
}

/** The principal axes of the symmetric matrix with these entries, which belong to the directions of `frame` if given. */
export function axesOf(n: number, entry: Entries, poll: Poll, frame?: readonly Axis[]): Axis[] {
  const matrix = tabulate(n, entry, poll);
  const basis = frame?.map(({ direction }) => direction);
  return diagonalize(matrix, n, poll).map((vector, k) => ({
    direction: basis ? combine(basis, vector, poll) : vector,
    information: matrix[k * n + k],
  }));
}

/** Inverts the information along the axes that are not flat. */
export function invert(
  axes: readonly Axis[],
  scale: readonly number[],
  isFlat: (axis: Axis) => boolean,
  poll: Poll,
): Uncertainty {
  const n = scale.length;
  const flat = axes.filter(isFlat);
  const moves = axes
    .filter((axis) => !isFlat(axis))
    .map(({ direction, information }) =>
      direction.map((part, j) => (part * scale[j]) / Math.sqrt(information)),
    );
  const rows = scale.map((_, j) => {
    poll();
    return zeros(moves.length).map((_, k) => moves[k][j]);
  });
  const matrix = tabulate(n, (j, k) => dot(rows[j], rows[k]), poll);
  return {
    covariance: (j, k) => matrix[j * n + k],
    isUndetermined: (j) => flat.some(({ direction }) => Math.abs(direction[j]) > LEAST_PART),
    deficiency: flat.length,
    restrictions: n - axes.length,
    moves,
  };
}

/** The uncertainty when the variances are `factor` times as large. */
export const scaled = (uncertainty: Uncertainty, factor: number): Uncertainty => ({
  ...uncertainty,
  covariance: (j, k) => factor * uncertainty.covariance(j, k),
  moves: uncertainty.moves?.map((move) => move.map((part) => part * Math.sqrt(factor))),
});

/** What a kind of fit knows beyond the solver's result. */
export interface Findings extends Pick<Fit, 'nobs' | 'logLik' | 'distribution'> {
  /** Absent if the run failed, or was cut short after it converged. */
  uncertainty: Uncertainty | undefined;
  /** Whether to add warnings. */
  warns: boolean;
}

/** How many parameters the fit estimated. */
export function rankOf({ bdmsk, converged }: Result<unknown>, uncertainty?: Uncertainty): number {
  const { deficiency = 0, runaways = 0, restrictions = 0 } = uncertainty ?? {};
  // Where the run ended on a plateau, all that the data cannot see is running away.
  return bdmsk.filter((code) => code !== 0).length - restrictions - (converged ? deficiency - runaways : 0);
}

/** Completes a solver's result to a fit. */
export function buildFit(
  result: Result<unknown>,
  { layout, lower, upper }: Parameters,
  findings: Findings,
): Fit<unknown> {
  const { bdmsk, names } = result;
  const { uncertainty, nobs, logLik, distribution, warns } = findings;
  const interior = interiorOf(bdmsk);
  const place = bdmsk.map((_, j) => interior.indexOf(j));
  const isKnown = place.map((at) => at >= 0 && !!uncertainty && !uncertainty.isUndetermined(at));
  const covariance = bdmsk.map((_, j) =>
    bdmsk.map((_, k) => {
      if (bdmsk[j] === 0 || bdmsk[k] === 0) return 0;
      return uncertainty && isKnown[j] && isKnown[k]
        ? uncertainty.covariance(place[Math.max(j, k)], place[Math.min(j, k)])
        : NaN;
    }),
  );

  const warnings = [...result.warnings];
  const warn = (code: string, applies: (j: number) => boolean, why: string, lead = 'No'): void => {
    const named = names.filter((_, j) => applies(j));
    if (named.length > MOST_NAMES)
      named.splice(MOST_NAMES - 1, Infinity, `and ${named.length - MOST_NAMES + 1} more`);
    if (warns && named.length)
      warnings.push({ code, message: `${lead} standard error for ${named.join(', ')}: ${why}.` });
  };
  warn('on-bound', (j) => bdmsk[j] < 0, 'on a bound. The other errors take that value as known');
  warn(
    'not-smooth',
    (j) => isKnown[j] && !!uncertainty?.rough?.includes(place[j]),
    'the likelihood is not smooth. Use its profile interval',
    'Only a rough',
  );
  if (uncertainty)
    warn(
      'undetermined',
      (j) => bdmsk[j] === 1 && !isKnown[j],
      'not determined by the data. Fix a parameter, or simplify the model',
    );
  else if (result.converged)
    warn('interrupted', (j) => bdmsk[j] === 1, 'a limit or the signal ended the run first');
  else warn('not-converged', (j) => bdmsk[j] === 1, 'the fit did not converge');

  const rank = rankOf(result, uncertainty);
  const estimated = rank + (distribution === 't' ? 1 : 0);
  return {
    ...result,
    warnings,
    standardErrors: pack(
      layout,
      Float64Array.from(covariance, (row, j) => Math.sqrt(row[j])),
    ) as Fit<unknown>['par'],
    covariance,
    nobs,
    df: nobs - rank,
    distribution,
    logLik,
    aic: 2 * estimated - 2 * logLik,
    bic: Math.log(nobs) * estimated - 2 * logLik,
    bounds: { lower: [...lower], upper: [...upper] },
  };
}
