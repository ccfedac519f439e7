// Fits a model, and makes the second fits that put the user's choices to the test.
import { compare } from '@optx/fit/bare';
import { type CurveModel, type FitModelOptions, fitModel, type ModelFit } from '@optx/models/bare';
import { refusalOf } from './diagnosis.js';
import type { Observations, Options } from './observations.js';

/** Fits the data and the model in hand under these options. */
export type Fitter = (options: Options) => ModelFit;

/** A fit, the options that made it, and what the user should know. */
export interface Attempt {
  fit: ModelFit;
  options: Options;
  doubts: string[];
}

// A fit is better if its misfit is at most this share of another's.
const CLEARLY_LESS = 0.9;
const SIGNIFICANT = 0.05;

/** Whether the library refused something, as against having failed. */
export const isRefusal = (error: unknown): boolean => (error as Error).name === 'OptxError';

/** Whether a fit converged, with every parameter pinned down by the data. */
export const isSound = ({ converged, warnings }: ModelFit): boolean =>
  converged && !warnings.some(({ code }) => code === 'undetermined');

/** A fitter that tells `onIteration` of each step. With groups, a parameter of its fits may be a record of numbers. */
export const fitterOf =
  (model: CurveModel, data: Observations, onIteration: (count: number) => void): Fitter =>
  (options) => {
    const all = { ...options, ...data } as FitModelOptions;
    try {
      return fitModel(model, { ...all, onIteration: ({ iterations }) => onIteration(iterations) });
    } catch (error) {
      if (isRefusal(error)) (error as Error).message = refusalOf(error as Error, model.parameters);
      throw error;
    }
  };

/** Fits from the user's starts. If those lead nowhere and the data's own suggestion does better, takes that and says so. */
export function fitDespiteStarts(fitWith: Fitter, options: Options): Attempt {
  const fit = fitWith(options);
  const { start = {}, ...others } = options;
  const held = Object.entries(start).filter(([name]) => options.fixed?.includes(name));
  const started = Object.keys(start).filter((name) => !options.fixed?.includes(name));
  if (started.length === 0) return { fit, options, doubts: [] };

  const without = { ...others, ...(held.length > 0 && { start: Object.fromEntries(held) }) };
  const unaided = fitWith(without);
  // Each robust fit scales its loss by its own residuals, so their values cannot be compared.
  const misfit = ({ value, residuals }: ModelFit) =>
    options.loss ? residuals.reduce((sum, residual) => sum + Math.abs(residual), 0) : value;
  const isBetter = unaided.converged && !(misfit(unaided) >= CLEARLY_LESS * misfit(fit));
  const yours = `Your start for ${started.join(', ')}`;
  // A sound fit stands, since a start is also the way to ask for one minimum of several.
  if (isSound(fit))
    return {
      fit,
      options,
      doubts: isBetter ? [`${yours} leads to a worse fit than no start does. Try without it.`] : [],
    };
  if (!isBetter && !isSound(unaided)) return { fit, options, doubts: [] };
  return {
    fit: unaided,
    options: without,
    doubts: [`${yours} led to no fit, so this one was made without it.`],
  };
}

/** Tests whether the groups can share what they do, against a fit in which they share nothing. */
export function testSharing(
  fitWith: Fitter,
  { fit, options }: Attempt,
): { notes: string[]; doubts: string[] } {
  const { shared, ...separate } = options;
  const nothing = { notes: [], doubts: [] };
  if (!shared || options.loss || !fit.converged) return nothing;
  try {
    const { test, p } = compare(fit, fitWith(separate));
    const figure = `(${test} test, p ${p < 1e-4 ? '< 0.0001' : `= ${p.toPrecision(2)}`})`;
    return p < SIGNIFICANT
      ? {
          ...nothing,
          doubts: [`The groups fit clearly better if they do not share ${shared.join(', ')} ${figure}.`],
        }
      : { ...nothing, notes: [`The groups fit about as well as if they shared nothing ${figure}.`] };
  } catch (error) {
    // The separate fit may not converge, or may be the same fit, where all that is shared is held.
    if (isRefusal(error)) return nothing;
    throw error;
  }
}
