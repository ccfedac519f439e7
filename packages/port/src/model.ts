import type { Context, Request } from '@optx/core/toolkit';
import type { PortState } from './state.js';

/** A quadratic model of the function, with its way of taking a step within a trust region. */
export interface Model {
  /** The gradient at the current point. */
  readonly gradient: Float64Array;
  /** The scale d: a step s has the length ‖d∘s‖. */
  readonly scale: Float64Array;
  /** Whether the last step was the model's own minimiser, which the radius did not shorten. */
  readonly interior: boolean;
  /** Whether the model rests on earlier steps, so that starting afresh might help. */
  readonly remembers: boolean;
  /** Asks for the derivatives at `x`. Unless they are `fresh`, what the model knows may guide differences. */
  differentiate(x: Float64Array, value: number, fresh: boolean): Request;
  /** Builds the model from those derivatives alone, for a first step of this length. */
  reset(x: Float64Array, radius: number): void;
  /** Moves the model to those derivatives, at the end of `step`. */
  update(x: Float64Array, step: Float64Array): void;
  /** Sets `step` for this gradient, moving only the parameters not `held`. Returns the fall that it promises. */
  solve(step: Float64Array, gradient: Float64Array, held: Uint8Array, radius: number): number;
  /** out = H·step. */
  multiply(out: Float64Array, step: Float64Array): void;
}

/** Makes `scale` follow the sizes of the parameters, unless the user gave it. */
export function rescale(context: Context, state: PortState, scale: Float64Array, x: Float64Array): void {
  if (!state.scale) for (let i = 0; i < context.n; i++) scale[i] = 1 / context.size(x, i);
}

/** ‖scale∘step‖. */
export function scaledLength(scale: Float64Array, step: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < step.length; i++) sum += scale[i] * step[i] * (scale[i] * step[i]);
  return Math.sqrt(sum);
}
