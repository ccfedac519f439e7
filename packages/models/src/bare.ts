/**
 * All of `@optx/models` on the `curveFit` of `@optx/fit/bare`, for a smaller bundle.
 * @module
 */
import { type CurveMethod, curveFit } from '@optx/fit/bare';
import {
  type CurveFitter,
  fitModelBy,
  type GroupedModelFit,
  type GroupedModelOptions,
  type FitModelOptions as MainOptions,
  type ModelFit,
} from './fit-model.js';
import type { CurveModel } from './model.js';

export * from './catalog.js';

/** The data and options of {@link fitModel}. */
export type FitModelOptions<N extends string = string> = MainOptions<N> & CurveMethod;

/** Fits a model to several data sets, which share the parameters `S`. */
export function fitModel<N extends string, const S extends NoInfer<N> = never>(
  model: CurveModel<N>,
  options: GroupedModelOptions<NoInfer<N>, S> & CurveMethod,
): GroupedModelFit<N, S>;
/** Fits a model to the data `x` and `y`. It needs no start, and takes the options of `curveFit`. */
export function fitModel<N extends string>(
  model: CurveModel<N>,
  options: FitModelOptions<NoInfer<N>>,
): ModelFit<N>;
export function fitModel(model: unknown, options: unknown): unknown {
  return fitModelBy(curveFit as CurveFitter, model, options);
}
