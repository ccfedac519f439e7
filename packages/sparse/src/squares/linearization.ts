// The residuals and their Jacobian at a point, dense or sparse, and what can be computed from them alone.
import { axpy, dot, norm } from '@optx/core/linalg';
import { type Context, zeros } from '@optx/core/toolkit';
import { multiply, multiplyTransposed, type Structure } from '../matrix.js';

/** The residuals and their Jacobian at a point. The residuals are in the user's units, the point in the solver's. */
export interface Linearization {
  /** The point. */
  x: Float64Array;
  /** The residuals there. */
  residuals: Float64Array;
  /** Where the Jacobian has entries; absent if it is dense. */
  structure: Structure | undefined;
  /** Its entries, column after column. */
  values: Float64Array;
  /** The length of each column. */
  lengths: Float64Array;
  /** The relative error of each column. */
  errors: Float64Array;
}

/** A linearisation whose Jacobian is still to be filled in. */
export const blankAt = (x: Float64Array, residuals: Float64Array): Linearization => ({
  x,
  residuals,
  structure: undefined,
  values: zeros(0),
  lengths: zeros(x.length),
  errors: zeros(x.length),
});

/** Where column j begins among the values. */
export const startOf = ({ structure, residuals }: Linearization, j: number): number =>
  structure ? structure.starts[j] : j * residuals.length;

/** The row of entry k, which is in the column that begins at `start`. */
export const rowOf = ({ structure }: Linearization, k: number, start: number): number =>
  structure ? structure.rows[k] : k - start;

/** The entries of column j. */
export const columnOf = (at: Linearization, j: number): Float64Array =>
  at.values.subarray(startOf(at, j), startOf(at, j + 1));

/** The Jacobian's entries with all its zeros, column after column. */
export function denseValues(at: Linearization): Float64Array {
  const { structure, values } = at;
  if (!structure) return values;
  const { height, width, starts, rows } = structure;
  const dense = zeros(height * width);
  for (let j = 0; j < width; j++)
    for (let k = starts[j]; k < starts[j + 1]; k++) dense[j * height + rows[k]] = values[k];
  return dense;
}

/** Sets `out` to J·step, and returns it. */
export function times(out: Float64Array, at: Linearization, step: Float64Array): Float64Array {
  const { structure, values } = at;
  if (structure) return multiply(out, { structure, values }, step);
  out.fill(0);
  for (let j = 0; j < step.length; j++) axpy(out, step[j], columnOf(at, j));
  return out;
}

/** Sets `out` to Jᵀ·y, and returns it. */
export function timesTransposed(out: Float64Array, at: Linearization, y: Float64Array): Float64Array {
  const { structure, values } = at;
  if (structure) return multiplyTransposed(out, { structure, values }, y);
  for (let j = 0; j < out.length; j++) out[j] = dot(columnOf(at, j), y);
  return out;
}

/** |J|·|step|: the size of the terms that make up each residual's change. */
export function termsOf(at: Linearization, step: Float64Array): Float64Array {
  const terms = zeros(at.residuals.length);
  for (let j = 0; j < step.length; j++) {
    const start = startOf(at, j);
    for (let k = start, end = startOf(at, j + 1); k < end; k++)
      terms[rowOf(at, k, start)] += Math.abs(at.values[k] * step[j]);
  }
  return terms;
}

/** The size of each parameter, by which to judge a root. A start far away says nothing of that, so it counts up to 1. */
export const localSizes = (context: Context, x: Float64Array): Float64Array =>
  x.map((element, j) => Math.max(Math.abs(element), Math.min(context.size(x, j), 1)));

/** Whether each residual is so small that moves of the parameters by this share of `sizes` could account for it. */
export function vanishes(at: Linearization, share: number, sizes: Float64Array = at.x): boolean {
  // The lengths alone settle most cases, without a pass over the Jacobian.
  if (
    norm(at.residuals) >
    share * at.lengths.reduce((sum, length, j) => sum + length * Math.abs(sizes[j]), 0)
  )
    return false;
  const terms = termsOf(at, sizes);
  return at.residuals.every((residual, i) => Math.abs(residual) <= share * terms[i]);
}
