import { randomStream } from '@optx/core/toolkit';
import { expect } from 'vitest';

/** Compares numbers, in any nesting of arrays and records, to a relative accuracy. */
export function expectNear(found, wanted, accuracy) {
  const flat = (value) => (typeof value === 'number' ? [value] : Object.values(value).flatMap(flat));
  const [ours, theirs] = [flat(found), flat(wanted)];
  expect(ours).toHaveLength(theirs.length);
  for (const [i, value] of theirs.entries())
    expect(Math.abs(ours[i] / value - 1), `${ours[i]} for ${value}`).toBeLessThan(accuracy);
}

/** Seeded standard normal numbers, by Box and Muller's method. */
export function normals(seed) {
  const random = randomStream(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export const codesOf = (result) => result.warnings.map(({ code }) => code);
export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
