// The derivatives of a function that could not be traced, by Ridders's extrapolation of central differences:
// Ridders (1982), Advances in Engineering Software 4, 75.
import { EPSILON } from '@optx/core/toolkit';
import type { Opaque } from './operations.js';

const SHRINK = 2;
const STEPS = 8;
// The first steps to try, relative to the argument. Short ones serve near a pole or the edge of the domain.
const FIRST_STEPS = [1e-2, 1e-4, 1e-6];
// An estimate with a larger relative error is not of a smooth function.
const SLOPE_ACCURACY = 1e-8;
const BEND_ACCURACY = 1e-6;

/** The limit of `quotient(h)` as h falls to 0, or NaN if it shows none. `noise(h)` is the quotient's rounding. */
function limitOf(quotient: (h: number) => number, noise: (h: number) => number, accuracy: number): number {
  for (const first of FIRST_STEPS) {
    let previous: number[] = [];
    for (let i = 0, h = first; i < STEPS; i++, h /= SHRINK) {
      const row = [quotient(h)];
      for (let j = 0; j < i; j++) row.push(row[j] + (row[j] - previous[j]) / (SHRINK ** (2 * j + 2) - 1));
      const error = Math.abs(row[i] - previous[i - 1]);
      if (i > 1 && error <= accuracy * Math.abs(row[i]) + noise(first)) return row[i];
      previous = row;
    }
  }
  return NaN;
}

const sizeOf = (x: number): number => Math.abs(x) || 1;

/** `fn` after argument i has moved by `along` times its size, and j by `across` times its own. */
function moved(fn: Opaque, args: readonly number[], i: number, along: number, j = i, across = 0): number {
  const point = [...args];
  point[i] += along * sizeOf(args[i]);
  point[j] += across * sizeOf(args[j]);
  return fn(point);
}

/** The derivative by argument i, where `fn` has the value y. */
export function opaqueSlope(fn: Opaque, args: readonly number[], y: number, i: number): number {
  if (fn.primitive) return fn.primitive.derivative(args[0], 1);
  const quotient = (h: number) => (moved(fn, args, i, h) - moved(fn, args, i, -h)) / (2 * h);
  return limitOf(quotient, (h) => (16 * EPSILON * Math.abs(y)) / h, SLOPE_ACCURACY) / sizeOf(args[i]);
}

/** The second derivative by arguments i and j. */
export function opaqueBend(fn: Opaque, args: readonly number[], y: number, i: number, j: number): number {
  if (fn.primitive) return fn.primitive.derivative(args[0], 2);
  const rise = (h: number, across: number) =>
    moved(fn, args, i, h, j, across) - moved(fn, args, i, -h, j, across);
  const quotient = (h: number) => (rise(h, h) - rise(h, -h)) / (4 * h * h);
  const limit = limitOf(quotient, (h) => (64 * EPSILON * Math.abs(y)) / (h * h), BEND_ACCURACY);
  return limit / (sizeOf(args[i]) * sizeOf(args[j]));
}
