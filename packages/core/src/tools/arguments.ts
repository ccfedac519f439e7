// Argument checks for the tools that need no Context.
import { type ErrorCode, isList, mustBe } from '../errors.js';
import { zeros } from '../math/vectors.js';
import { type Layout, readNumbers, unpack } from '../problem/layout.js';

/** The keys of a Box. */
export const BOX_KEYS = ['lower', 'upper', 'fixed', 'bdmsk'];

/** A vector of the shape of `par`, as a flat one of finite numbers. */
export function readVector(layout: Layout, value: unknown, what: string): Float64Array {
  const flat = unpack(layout, value, zeros(layout.size), 'invalid-argument', what);
  for (const element of flat)
    if (!Number.isFinite(element)) mustBe('invalid-argument', what, 'finite', element);
  return flat;
}

/** A square matrix, given as rows, as a row-major vector. */
export function readRows(rows: unknown, size: number, code: ErrorCode, what: string): Float64Array {
  if (!isList(rows) || rows.length !== size) mustBe(code, what, `${size} rows of ${size} numbers`, rows);
  const matrix = zeros(size * size);
  for (let i = 0; i < size; i++) readNumbers(rows[i], matrix, i * size, size, code, `${what}[${i}]`);
  return matrix;
}
