// The test between two fits, of which one is a special case of the other.
import { OptxError } from '@optx/core';
import { chiSquaredSurvival, fSurvival } from '@optx/distributions';
import { readFit, sourceIfAny } from './source.js';
import type { CurveFit, Fit } from './types.js';

/** The outcome of {@link compare}. */
export interface Comparison {
  /** F for curves whose scatter was estimated, and otherwise the likelihood ratio. */
  test: 'F' | 'likelihood ratio';
  /** F, or twice the gain in the log-likelihood. */
  statistic: number;
  /** How many more parameters the larger fit estimates. F's other degrees of freedom are the larger fit's `df`. */
  df: number;
  /** The chance of so large a gain if the smaller model were true. */
  p: number;
}

// The larger fit may be worse by this much deviance, through rounding, when it gains nothing.
const ROUNDING = 1e-3;
// Sums of squares about the mean that differ by a larger fraction come from different data.
const SAME_DATA = 1e-6;

function refuse(message: string, code = 'invalid-argument'): never {
  throw new OptxError(code, message);
}

function readCompared(given: Fit<unknown>, which: string): CurveFit<unknown> {
  const fit = readFit(given);
  if (!(fit.converged || fit.reason === 'plateau'))
    refuse(`The ${which} fit did not converge, so it cannot be compared. ${fit.message}`);
  if (Number.isNaN(fit.logLik) || (sourceIfAny(fit)?.likelihood && Number.isNaN(sourceIfAny(fit)?.unit)))
    refuse(
      `The ${which} fit has a loss, xSigma or a sandwich, and so no likelihood to compare. Use pValues.`,
      'unsupported',
    );
  return fit as CurveFit<unknown>;
}

/** AIC holds the number of estimated parameters, even where the number of observations is not known. */
const countOf = ({ aic, logLik, nobs, df, distribution }: Fit<unknown>): number =>
  Number.isFinite(logLik) ? Math.round(aic / 2 + logLik) : nobs - df + +(distribution === 't');

const totalOf = ({ value, rSquared = NaN }: CurveFit<unknown>): number =>
  rSquared < 1 - SAME_DATA ? value / (1 - rSquared) : NaN;

/** Tests whether `larger` fits the same data better than `smaller`, its special case, by more than chance would. */
export function compare(smaller: Fit<unknown>, larger: Fit<unknown>): Comparison {
  const [small, large] = [readCompared(smaller, 'smaller'), readCompared(larger, 'larger')];
  if (Math.abs(small.nobs - large.nobs) > 0)
    refuse(`The fits have ${small.nobs} and ${large.nobs} observations. Fit both to the same rows.`);
  if (Math.abs(totalOf(small) / totalOf(large) - 1) > SAME_DATA)
    refuse('The fits have different y or weights. Fit both to the same data.');
  if (small.criterion !== large.criterion)
    refuse('The fits maximise different criteria. Fit both in the same way.');
  const df = countOf(large) - countOf(small);
  if (!(df > 0))
    refuse(
      `The larger fit must estimate more parameters than the smaller, but has ${df ? `${-df} fewer. Swap them` : 'as many. Compare their aic'}.`,
    );
  const deviance = 2 * (large.logLik - small.logLik);
  if (deviance < -ROUNDING)
    refuse(
      "The larger fit is the worse one. If it contains the smaller, fit it again from that fit's estimates.",
      'not-the-optimum',
    );

  if (small.distribution === 't' && large.distribution === 't') {
    const statistic = Math.max(small.value - large.value, 0) / df / (large.value / large.df);
    return { test: 'F', statistic, df, p: fSurvival(statistic, df, large.df) };
  }
  const statistic = Math.max(deviance, 0);
  return { test: 'likelihood ratio', statistic, df, p: chiSquaredSurvival(statistic, df) };
}
