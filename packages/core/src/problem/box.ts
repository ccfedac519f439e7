// Reads `lower`, `upper`, `fixed` and `bdmsk`.
import { mustBe, OptxError, unknownName } from '../errors.js';
import { SHORT, zeros } from '../math/vectors.js';
import { fieldNamed, type Layout, nameAt, namesOf, unpack } from './layout.js';

/** The four options that confine the parameters, before validation. */
export interface RawBox {
  /** Lower bounds. */
  lower?: unknown;
  /** Upper bounds. */
  upper?: unknown;
  /** Names or indices of parameters to hold. */
  fixed?: unknown;
  /** R's mask codes. */
  bdmsk?: unknown;
}

/** A setting with one value a parameter, as a flat vector; `absent` fills what it leaves out. */
export function readPerParameter(layout: Layout, value: unknown, what: string, absent: number): Float64Array {
  const flat = zeros(layout.size);
  if (flat.length > SHORT) flat.fill(absent);
  else for (let i = 0; i < flat.length; i++) flat[i] = absent;
  return unpack(
    layout,
    value,
    flat,
    what.startsWith('control') ? 'invalid-control' : 'invalid-bounds',
    what,
    true,
  );
}

/** Both bounds as flat vectors. They may be equal, but not crossed or NaN. */
export function readBounds(layout: Layout, box: RawBox): { lower: Float64Array; upper: Float64Array } {
  const lower = readPerParameter(layout, box.lower, 'lower', -Infinity);
  const upper = readPerParameter(layout, box.upper, 'upper', Infinity);
  for (let i = 0; i < layout.size; i++) {
    if (lower[i] <= upper[i] && lower[i] < Infinity && upper[i] > -Infinity) continue;
    const bounds = `lower ${lower[i]} and upper ${upper[i]}`;
    throw new OptxError(
      'invalid-bounds',
      `No value of ${nameAt(layout, i)} lies between ${bounds}; correct them.`,
    );
  }
  return { lower, upper };
}

const MASK_CODES = [1, 0, -1, -3, -0.5, -3.5];

/** R's mask codes for each parameter: those of `bdmsk`, with 0 for each that `fixed` names. */
export function readMask(layout: Layout, { fixed, bdmsk }: RawBox): Float64Array {
  const mask = readPerParameter(layout, bdmsk, 'bdmsk', 1);
  for (const code of mask)
    if (!MASK_CODES.includes(code)) mustBe('invalid-bounds', 'bdmsk', '1, 0, -1 or -3', code);
  return clearNamed(layout, mask, fixed ?? [], 'fixed');
}

/** Puts 0 in `mask` for each parameter that the option `what` names among its `entries`. */
export function clearNamed(layout: Layout, mask: Float64Array, entries: unknown, what: string): Float64Array {
  if (!Array.isArray(entries)) mustBe('invalid-bounds', what, 'an array of names or indices', entries);
  for (const entry of entries) {
    const field = fieldNamed(layout.fields, entry);
    const index = field?.offset ?? (typeof entry === 'string' ? namesOf(layout).indexOf(entry) : entry);
    if (index === -1 && entry !== -1)
      unknownName('invalid-bounds', `parameter in ${what}:`, entry, namesOf(layout));
    if (!field && !(Number.isInteger(index) && index in mask)) {
      mustBe('invalid-bounds', `Each of ${what}`, `a name or an index from 0 to ${layout.size - 1}`, entry);
    }
    mask.fill(0, index, index + (field?.length ?? 1));
  }
  return mask;
}
