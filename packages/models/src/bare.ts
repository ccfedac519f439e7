/**
 * All of `@optx/models` on the `curveFit` of `@optx/fit/bare`, for a smaller bundle.
 * @module
 */
import { type CurveMethod, curveFit } from '@optx/fit/bare';
import {
  type CurveFitter,
  fitModelBy,
  type FitModelOptions as MainOptions,
  type ModelFit,
} from './fit-model.js';
import type { CurveModel } from './model.js';

export * from './catalog.js';

/** The data and options of {@link fitModel}. */
export type FitModelOptions<N extends string = string> = MainOptions<N> & CurveMethod;

/** Fits a model to the data `x` and `y`. It needs no start, and takes the options of `curveFit`. */
export function fitModel<N extends string>(
  model: CurveModel<N>,
  options: FitModelOptions<NoInfer<N>>,
): ModelFit<N> {
  return fitModelBy(curveFit as CurveFitter, model, options);
}
