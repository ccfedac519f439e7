/**
 * Curves that find their own starting values, their sums, and formulas from text.
 * @module
 */
import { curveFit } from '@optx/fit';
import {
  type CurveFitter,
  type FitModelOptions,
  fitModelBy,
  type GroupedModelFit,
  type GroupedModelOptions,
  type ModelFit,
} from './fit-model.js';
import type { CurveModel } from './model.js';

export * from './catalog.js';
export type { FitModelOptions };

/** Fits a model to several data sets, which share the parameters `S`. */
export function fitModel<N extends string, const S extends NoInfer<N> = never>(
  model: CurveModel<N>,
  options: GroupedModelOptions<NoInfer<N>, S>,
): GroupedModelFit<N, S>;
/** Fits a model to the data `x` and `y`. It needs no start, and takes the options of `curveFit`. */
export function fitModel<N extends string>(
  model: CurveModel<N>,
  options: FitModelOptions<NoInfer<N>>,
): ModelFit<N>;
export function fitModel(model: unknown, options: unknown): unknown {
  return fitModelBy(curveFit as CurveFitter, model, options);
}
