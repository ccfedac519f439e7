import type { Routine } from '@optx/core/kit';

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
  /** Builds the model at `x` from nothing, and returns the first radius. */
  start(x: Float64Array, value: number): Routine<number>;
  /** Moves the model to `x`, which `step` has just reached. */
  advance(x: Float64Array, value: number, step: Float64Array): Routine;
  /** Sets `step` for this gradient, moving only the parameters not `held`. Returns the fall that it promises. */
  solve(step: Float64Array, gradient: Float64Array, held: Uint8Array, radius: number): number;
  /** out = H·step. */
  multiply(out: Float64Array, step: Float64Array): void;
}

/** The first radius when steps are measured in sizes of the parameters. Longer steps tend to land on plateaus. */
export const FIRST_RADIUS = 0.5;

/** ‖scale∘step‖. */
export function scaledLength(scale: Float64Array, step: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < step.length; i++) sum += scale[i] * step[i] * (scale[i] * step[i]);
  return Math.sqrt(sum);
}
