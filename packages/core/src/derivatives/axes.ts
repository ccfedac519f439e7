// The principal axes of a Hessian, after scaling it to a unit diagonal.

import type { Context } from '../contract/context.js';
import { diagonalize } from '../math/eigen.js';
import { zeros } from '../math/vectors.js';

/** Directions along which a Hessian is diagonal. */
export interface Axes {
  /** The scale of each parameter. Divided by it, the directions are orthonormal. */
  scale: Float64Array;
  /** The axes, as steps in the parameters. */
  directions: Float64Array[];
  /** The second derivative along each direction. */
  curvatures: number[];
}

/**
 * The principal axes of `hessian` at `x`. A parameter for which `apart` holds keeps its own axis, at its own index.
 * A curvature that moves the value by less than `floor` over a parameter's size is taken for noise.
 */
export function principalAxes(
  context: Context,
  x: Float64Array,
  hessian: Float64Array,
  floor: number,
  apart: (i: number) => boolean,
): Axes {
  const { n } = context;
  const scale = zeros(n);
  const isApart: boolean[] = [];
  for (let i = 0; i < n; i++) {
    const size = context.size(x, i);
    let response = Math.abs(hessian[i * n + i]) * size * size;
    // With no diagonal, as at a saddle, the row gives the scale.
    if (response <= floor) {
      for (let j = 0; j < n; j++)
        response = Math.max(response, Math.abs(hessian[i * n + j]) * size * context.size(x, j));
    }
    scale[i] = size / Math.sqrt(Math.max(response, floor));
    isApart.push(apart(i));
  }
  const scaled = zeros(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (i === j || !(isApart[i] || isApart[j]))
        scaled[i * n + j] = hessian[i * n + j] * scale[i] * scale[j];
    }
  }
  const directions = diagonalize(scaled, n, () => context.isInterrupted());
  for (const direction of directions) for (let i = 0; i < n; i++) direction[i] *= scale[i];
  return { scale, directions, curvatures: directions.map((_, k) => scaled[k * n + k]) };
}
