// Evaluated points, and the Lagrangian f − λᵀc at one.
import { addScaled, zeros } from '@optx/core/toolkit';
import { multiplyTransposed, type SparseMatrix } from '@optx/sparse';

/** A point with its value and its constraints. */
export interface Point {
  /** The point, in the solver's units. */
  x: Float64Array;
  /** In the solver's units and sign; Infinity if it or a constraint is not finite. */
  value: number;
  /** As `fn` returned it. */
  raw: number;
  /** The constraints. */
  c: Float64Array;
}

/** A point with its first derivatives too. */
export interface Linearization extends Point {
  /** The gradient of the objective. */
  gradient: Float64Array;
  /** A row for each constraint. */
  jacobian: SparseMatrix;
}

/** The gradient of the Lagrangian, as a new vector. */
export function lagrangianGradient(
  { gradient, jacobian }: Pick<Linearization, 'gradient' | 'jacobian'>,
  multipliers: Float64Array,
): Float64Array {
  const pull = multiplyTransposed(zeros(gradient.length), jacobian, multipliers);
  return addScaled(pull, gradient, -1, pull);
}

/** The largest magnitude in a vector, after multiplying it by `weights`. */
export function largest(vector: Float64Array, weights?: Float64Array): number {
  let most = 0;
  for (let i = 0; i < vector.length; i++)
    most = Math.max(most, Math.abs(vector[i] * (weights ? weights[i] : 1)));
  return most;
}

/** The product of two vectors, element by element, as a new vector. */
export function times(a: Float64Array, b: Float64Array): Float64Array {
  const product = zeros(a.length);
  for (let i = 0; i < a.length; i++) product[i] = a[i] * b[i];
  return product;
}

/** A new matrix with each row and each column multiplied by its factor. */
export function scaled(
  { structure, values }: SparseMatrix,
  byRow: Float64Array,
  byColumn: Float64Array,
): SparseMatrix {
  const { width, starts, rows } = structure;
  const products = zeros(values.length);
  for (let j = 0; j < width; j++)
    for (let k = starts[j]; k < starts[j + 1]; k++) products[k] = values[k] * byRow[rows[k]] * byColumn[j];
  return { structure, values: products };
}
