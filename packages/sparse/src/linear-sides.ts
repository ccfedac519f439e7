// Reads the option `linear`, in the user's own units.
import { OptxError } from '@optx/core';
import { checkedRecord, isList, mustBe } from '@optx/core/toolkit';
import { readMatrix } from './read.js';

/** One finite side of a row: Σ values·x[columns] − bound is 0, or has the sign `sign`. */
export interface LinearSide {
  /** Its row of `A`. */
  row: number;
  /** 1 for a lower limit, and -1 for an upper one. */
  sign: number;
  /** Whether both limits are this one. */
  isEquality: boolean;
  /** The limit. */
  bound: number;
  /** Where the row has entries. */
  columns: number[];
  /** Those entries. */
  values: number[];
}

/** Validates `linear` for `width` parameters, and gives the number of its rows and their sides. */
export function readLinearSides(given: unknown, width: number): { height: number; sides: LinearSide[] } {
  if ((given ?? null) === null) return { height: 0, sides: [] };
  const { A, lower, upper } = checkedRecord('linear', given, ['A', 'lower', 'upper']);
  if ((lower ?? upper ?? null) === null)
    throw new OptxError('invalid-argument', 'linear has neither lower nor upper; give at least one.');
  const listed = [A, lower, upper].find(isList)?.length;
  const entries = readMatrix(A, {
    what: 'linear.A',
    code: 'invalid-argument',
    width,
    height: listed ?? Infinity,
  });
  const height = listed ?? entries.rows.reduce((most, row) => Math.max(most, row + 1), 0);
  const rows = Array.from({ length: height }, () => ({ columns: [] as number[], values: [] as number[] }));
  for (const [k, value] of entries.values.entries()) {
    if (!Number.isFinite(value))
      mustBe(
        'invalid-argument',
        `The entry of linear.A in row ${entries.rows[k]}, column ${entries.columns[k]}`,
        'finite',
        value,
      );
    rows[entries.rows[k]].columns.push(entries.columns[k]);
    rows[entries.rows[k]].values.push(value);
  }
  const limitAt = (side: unknown, name: string, row: number, absent: number): number => {
    const isEach = isList(side) && side.length === height;
    const limit = (isEach ? side[row] : side) ?? absent;
    if (typeof limit === 'number' && !Number.isNaN(limit) && limit !== -absent) return limit;
    return isEach
      ? mustBe('invalid-argument', `linear.${name}[${row}]`, `a finite number, ${absent} or null`, limit)
      : mustBe(
          'invalid-argument',
          `linear.${name}`,
          `a number, or one for each of the ${height} rows of linear.A`,
          limit,
        );
  };
  const sides = rows.flatMap((entry, row) => {
    const [least, most] = [limitAt(lower, 'lower', row, -Infinity), limitAt(upper, 'upper', row, Infinity)];
    if (least > most)
      throw new OptxError(
        'invalid-argument',
        `linear.lower is above linear.upper in row ${row}: ${least} > ${most}. Swap or correct them.`,
      );
    return (least === most ? [least] : [least, most])
      .map((bound, k) => ({ ...entry, row, sign: k ? -1 : 1, isEquality: least === most, bound }))
      .filter(({ bound }) => Number.isFinite(bound));
  });
  return { height, sides };
}

/** How far within its limit `x` lies; negative if beyond it. */
export const sideValue = ({ columns, values, bound, sign }: LinearSide, x: ArrayLike<number>): number =>
  sign * values.reduce((sum, value, k) => sum + value * x[columns[k]], -bound);
