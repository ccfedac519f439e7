// Where the parameters of a likelihood live.
import { EPSILON, isList, isRecord, mustBe, namesOf, unknownName } from '@optx/core/toolkit';
import { readChoice } from './options.js';
import type { Parameters } from './parameters.js';

/** Where a parameter lives: above 0, strictly between 0 and 1, or with others that are above 0 and sum to 1. */
export type Domain = 'positive' | 'probability' | 'simplex';

// A start that was typed with a few digits, such as three times 0.333, is scaled to sum to 1.
const ROUGHLY_ONE = 0.02;
// The open ends of the domains. The square of the first, and its reciprocal, are still ordinary numbers.
const ALMOST_ZERO = 1e-100;
const ALMOST_ONE = 1 - EPSILON / 2;

/**
 * Narrows the bounds to the domains, and returns the flat indices of each simplex. A list is a simplex of its own, and
 * the single numbers that are so marked make one together.
 */
export function applyDomains({ layout, point, lower, upper }: Parameters, domain: unknown): number[][] {
  if ((domain ?? null) === null) return [];
  const { fields, record, size } = layout;
  if (record ? !isRecord(domain) : !isList(domain) || domain.length !== size)
    mustBe('invalid-argument', 'domain', record ? 'a record like par' : `an array of length ${size}`, domain);
  const names = namesOf(layout);
  const simplices: number[][] = [[]];
  for (const [key, given] of Object.entries(domain as object)) {
    const { offset, length } = record
      ? (fields.find((field) => field.key === key) ??
        unknownName(
          'invalid-argument',
          'parameter in domain:',
          key,
          fields.map((field) => field.key),
        ))
      : { offset: Number(key), length: 1 };
    const kind = readChoice(given, record ? `domain.${key}` : `domain[${key}]`, [
      'positive',
      'probability',
      'simplex',
    ]);
    if (kind === 'simplex' && length === 1) simplices[0].push(offset);
    else if (kind === 'simplex') simplices.push(Array.from({ length }, (_, k) => offset + k));
    for (let j = offset; kind && j < offset + length; j++) {
      const expected = kind === 'positive' ? 'above 0' : 'between 0 and 1';
      if (!(point[j] > 0 && (kind === 'positive' || point[j] < 1)))
        mustBe('invalid-par', `The start of ${names[j]}`, expected, point[j]);
      lower[j] = Math.max(lower[j], ALMOST_ZERO);
      if (kind === 'probability') upper[j] = Math.min(upper[j], ALMOST_ONE);
    }
  }
  for (const members of simplices) {
    const sum = members.reduce((total, j) => total + point[j], 0);
    if (members.length && Math.abs(sum - 1) > ROUGHLY_ONE)
      mustBe('invalid-par', `The sum of the simplex of ${names[members[0]]}`, '1 at the start', sum);
  }
  return simplices.filter((members) => members.length);
}

/** Scales each simplex of `point` to sum to 1, in place. */
export function normalize(point: Float64Array, simplices: readonly number[][]): Float64Array {
  for (const members of simplices) {
    const sum = members.reduce((total, j) => total + point[j], 0);
    for (const j of members) point[j] /= sum;
  }
  return point;
}
