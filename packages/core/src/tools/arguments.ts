// Argument checks for the tools that need no Task.
import { mustBe } from '../errors.js';
import { zeros } from '../math/vectors.js';
import { type Layout, unpack } from '../problem/layout.js';

/** The keys of a Box. */
export const BOX_KEYS = ['lower', 'upper', 'fixed', 'bdmsk'];

/** A vector of the shape of `par`, as a flat one of finite numbers. */
export function readVector(layout: Layout, value: unknown, what: string): Float64Array {
  const flat = unpack(layout, value, zeros(layout.size), 'invalid-argument', what);
  for (const element of flat)
    if (!Number.isFinite(element)) mustBe('invalid-argument', what, 'finite', element);
  return flat;
}
