// Profiles and predictions need the model and the data, which are not plain data. They ride on the fit under
// a hidden symbol, so that a copy of the fit simply lacks them.
import { OptxError } from '@optx/core';
import { isRecord, mustBe } from '@optx/core/toolkit';
import type { Settings } from './budget.js';
import type { Uncertainty } from './covariance.js';
import type { Curve } from './curve.js';
import type { Likelihood } from './likelihood.js';
import type { Solvers } from './solvers.js';
import type { Fit } from './types.js';

/** What a fit was made from: a curve, or a likelihood. */
export interface Source {
  solvers: Solvers;
  /** The options of its main solve. */
  settings: Settings;
  /** The user's start, flat. It tells the size of a parameter whose estimate is 0. */
  start: Float64Array;
  /** The flat indices of each simplex. */
  simplices: number[][];
  /** The change in `value` that lowers twice the log-likelihood by 1; NaN if there is no likelihood. */
  unit: number;
  /** Absent if the fit has no errors. */
  uncertainty?: Uncertainty;
  likelihood?: Likelihood;
  /** The weights of the likelihood's terms. */
  weights?: number[];
  curve?: Curve;
  /** The options by which the curve's observations were weighted. */
  weighting?: { sigma: unknown; weights: unknown };
}

const SOURCE = /* @__PURE__ */ Symbol.for('optx.fit.source');

/** The source of a fit, unless it is a copy. */
export const sourceIfAny = (fit: Fit<unknown>): Source | undefined => (fit as { [SOURCE]?: Source })[SOURCE];

/** Attaches the source to a fit. */
export const withSource = <F extends object>(fit: F, source: Source): F =>
  Object.defineProperty(fit, SOURCE, { value: source });

/** The fit, or a copy of one, with the NaN and Infinity that JSON turns into null put back. It throws for anything else. */
export function readFit<F extends Fit<unknown>>(fit: F): F {
  if (!isRecord(fit) || !Array.isArray(fit.covariance) || !isRecord(fit.bounds))
    mustBe('invalid-argument', 'fit', 'a result of curveFit or mle', fit);
  if (SOURCE in fit) return fit;
  const { covariance, bounds } = fit as Fit<unknown>;
  const revived = (numbers: number[], was: number): number[] => numbers.map((value) => value ?? was);
  const lost = Object.entries(fit).filter(([, value]) => value === null);
  return {
    ...fit,
    ...Object.fromEntries(lost.map(([key]) => [key, NaN])),
    covariance: covariance.map((row) => revived(row, NaN)),
    bounds: { lower: revived(bounds.lower, -Infinity), upper: revived(bounds.upper, Infinity) },
  };
}

/** The source of a fit, for the public function `call`. It throws if that cannot use it. */
export function sourceOf(fit: Fit<unknown>, call: string, canWait: boolean): Source {
  const source = sourceIfAny(fit);
  if (!source) {
    throw new OptxError(
      'invalid-argument',
      `${call} needs the model, which a copy of a fit lacks. Pass the original, or fit again from fit.par.`,
    );
  }
  if (source.solvers.isAsync && !canWait)
    throw new OptxError('unsupported', `This fit has an async model; use ${call}Async.`);
  return source;
}
