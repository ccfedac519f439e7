// Reads the data for the search for a start. What is wrong with a row is for `curveFit` to say.
import { OptxError } from '@optx/core';
import { checkedRecord, isList, mustBe } from '@optx/core/toolkit';
import type { Row } from './sample.js';
import type { Terms } from './terms.js';

/** Observations. The search for a start passes over rows that hold no number. */
export interface Points {
  /** Where each was made. */
  x: ArrayLike<number | null | undefined>;
  /** What was observed. */
  y: ArrayLike<number | null | undefined>;
}

function factorAt({ sigma, weights }: Record<string, unknown>, i: number): number {
  const given = sigma ?? weights ?? 1;
  const entry = isList(given) ? given[i] : given;
  const value = (isList(entry) ? Math.sqrt(entry[i] as number) : entry) as number;
  return (sigma ?? null) === null ? Math.sqrt(value) : 1 / value;
}

/** The usable rows, in the order of x. */
export function readRows(terms: Terms, points: unknown): Row[] {
  const options = checkedRecord('options', points);
  const { x, y } = options;
  if (!isList(x)) mustBe('invalid-data', 'x', 'an array of numbers', x);
  if (!isList(y) || y.length !== x.length)
    mustBe('invalid-data', 'y', `an array of length ${x.length}, like x`, y);
  for (const [name, list] of Object.entries({ x, y }))
    for (let i = 0; i < list.length; i++)
      if (typeof (list[i] ?? 0) !== 'number')
        mustBe('invalid-data', `${name}[${i}]`, 'a finite number', list[i]);
  const rows = Array.from(
    x,
    (at, i) => ({ x: at, y: y[i], factor: factorAt(options, i), index: i }) as Row,
  ).filter((row) => Number.isFinite(row.x) && Number.isFinite(row.y));
  if (!rows.length)
    throw new OptxError('invalid-data', 'x and y have no row with two finite numbers. Add data.');
  const weighted = rows.filter(({ factor }) => factor > 0 && factor < Infinity);
  const usable = weighted.length ? weighted : rows.map((row) => ({ ...row, factor: 1 }));
  for (const term of terms.list) term.check?.(usable.map((row) => row.x));
  return usable.sort((a, b) => a.x - b.x);
}

/** A term's `check`, for a curve that has no value at negative x. */
export const refuseNegative =
  (name: string) =>
  (x: ArrayLike<number>): void => {
    const negative = Array.from(x).find((value) => value < 0);
    if (negative === undefined) return;
    const remedy = /hill/i.test(name)
      ? 'For logarithms of doses, use logistic.'
      : 'Leave out such rows, or shift x.';
    throw new OptxError(
      'invalid-data',
      `${name} needs every x to be at least 0, but one is ${negative}. ${remedy}`,
    );
  };
