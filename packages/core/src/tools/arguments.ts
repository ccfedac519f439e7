// Argument checks for the tools that need no Task.
import { isRecord, mustBe, unknownName } from '../errors.js';
import { zeros } from '../math/vectors.js';
import { type Layout, unpack } from '../problem/layout.js';

/** The keys of a Box. */
export const BOX_KEYS = ['lower', 'upper', 'fixed', 'bdmsk'];

/** Throws unless `options` is an object with only `known` keys. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (!isRecord(options)) mustBe('invalid-argument', 'options', 'an object', options);
  for (const key in options) if (!known.includes(key)) unknownName('invalid-argument', 'option', key, known);
}

/** A vector of the shape of `par`, as a flat one of finite numbers. */
export function readVector(layout: Layout, value: unknown, what: string): Float64Array {
  const flat = unpack(layout, value, zeros(layout.size), 'invalid-argument', what);
  for (const element of flat)
    if (!Number.isFinite(element)) mustBe('invalid-argument', what, 'finite', element);
  return flat;
}
