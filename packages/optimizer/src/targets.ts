// The way between an Objective's targets and the flat vector that an optimizer sees.
import {
  checkedRecord,
  flatten,
  isList,
  isRecord,
  type Layout,
  layoutOf,
  mustBe,
  readRows,
  unpack,
  zeros,
} from '@optx/core/toolkit';
import type { Target } from './objective-types.js';

/** The layout of the record of targets. */
export function layoutOfTarget(target: Target): Layout {
  const entries = isRecord(target) ? Object.entries(target) : [];
  if (entries.length === 0)
    mustBe('invalid-argument', 'target', "a record such as { x: 'scalar', mu: 2 }", target);
  const like = entries.map(([name, length]) => {
    if (length === 'scalar') return [name, 0];
    if (!(Number.isInteger(length) && length >= 1))
      mustBe('invalid-argument', `target.${name}`, "'scalar' or a whole number of at least 1", length);
    return [name, new Array(length)];
  });
  return layoutOf(Object.fromEntries(like));
}

/** A flat vector or a record of the targets, as a flat vector of finite numbers. */
export function readPoint(layout: Layout, point: unknown): Float64Array {
  const names = layout.fields.map(({ key }) => key);
  if (layout.record && isRecord(point)) checkedRecord('the point', point, names);
  return flatten(layout, point);
}

/** What the objective returned, if it is a number. */
export const readValue = (_: Layout, returned: unknown): number =>
  typeof returned === 'number'
    ? returned
    : mustBe('invalid-return', "The objective's value", 'a number', returned);

/** What a gradient returned, flat or by target, as a flat array. */
export const readGradient = (layout: Layout, returned: unknown): number[] => [
  ...unpack(
    layout,
    typeof returned === 'number' ? [returned] : returned,
    zeros(layout.size),
    'invalid-return',
    'The gradient',
  ),
];

/** What a Hessian returned, as rows. */
export function readHessian({ size }: Layout, returned: unknown): number[][] {
  const rows = typeof returned === 'number' ? [[returned]] : returned;
  const matrix = readRows(rows, size, 'invalid-return', 'The Hessian');
  return Array.from({ length: size }, (_, i) => [...matrix.subarray(i * size, (i + 1) * size)]);
}

/** A number, or arrays of numbers, with the sign reversed. Anything else stays as it is. */
export function negated<V>(value: V): V {
  if (isList(value)) return Array.from(value, negated) as V;
  return typeof value === 'number' ? ((0 - value) as V) : value;
}
