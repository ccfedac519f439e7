// Small helpers in plain JavaScript. Long vectors are better served by the kernels of `/linalg`.

/** The spacing of doubles at 1. */
export const EPSILON = 2 ** -52;

/** A vector of zeros. */
export const zeros = (length: number): Float64Array => new Float64Array(length);

/** The nearest number to `value` in [least, most]; `most` wins if they cross. */
export const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

/** Below this length a loop beats a call into `set` or `fill`. */
export const SHORT = 24;

/** Copies `from` into `to`, and returns `to`. */
export function copy(to: Float64Array, from: Float64Array): Float64Array {
  if (from.length > SHORT) to.set(from);
  else for (let i = 0; i < from.length; i++) to[i] = from[i];
  return to;
}

/** A new vector with the same elements. */
export const clone = (from: Float64Array): Float64Array => copy(zeros(from.length), from);

/** Whether two vectors hold the same numbers. */
export function same(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Whether any element is NaN. On a long vector this is several times faster than `some`. */
export function hasNaN(vector: Float64Array): boolean {
  for (let i = 0; i < vector.length; i++) if (Number.isNaN(vector[i])) return true;
  return false;
}

/** The inner product. */
export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Sets `out` to a + factor·b, and returns it. `out` may be `a` or `b`. */
export function addScaled(out: Float64Array, a: Float64Array, factor: number, b: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] + factor * b[i];
  return out;
}

/** Replaces NaN and infinite elements by 0, and says whether there were any. */
export function zeroNonFinite(vector: Float64Array): boolean {
  let found = false;
  for (let i = 0; i < vector.length; i++) {
    if (Number.isFinite(vector[i])) continue;
    vector[i] = 0;
    found = true;
  }
  return found;
}
