// A table as flat rows, sorted and with the parameters chosen.
import { checkedRecord, mustBe, unknownName } from '@optx/core/toolkit';
import type { Row, Table } from '../types.js';
import { flatPar, headingsOf, markOf, rowsOf } from './views.js';

/** A row of `summary`: the method, each parameter with its status (`s1`, `s2`, …), and the outcome. */
export interface SummaryRow {
  /** The method's name. */
  method: string;
  /** The value at the answer. */
  value: number;
  /** Calls of `fn`. */
  fevals: number;
  /** Calls of `gr`. */
  gevals: number;
  /** Calls of `hess`. */
  hevals: number;
  /** The `convergence` number. */
  conv: number;
  /** Whether the slope is small. */
  kkt1: boolean | null;
  /** Whether the curvature is that of an optimum. */
  kkt2: boolean | null;
  /** Seconds. */
  xtime: number;
  [parameter: string]: string | number | boolean | null;
}

/** What to sort by: a column's name, `'natural'`, or a function of the row. */
export type SortKey = string | ((row: SummaryRow) => number | string | boolean | null);

/** The options of `summary`. */
export interface SummaryOptions {
  /** Later keys break ties. Ascending, with missing values last; by `value`, the best first. Default: as run. */
  order?: SortKey | readonly SortKey[];
  /** Which parameters to show: names, indices from 0, or a boolean for all or for each. Default: all. */
  parSelect?: boolean | readonly (string | number | boolean)[];
}

const OTHER_NAMES: Readonly<Record<string, string>> = {
  convergence: 'conv',
  convcode: 'conv',
  rownames: 'method',
  seconds: 'xtime',
};

function selected(headings: string[], parSelect: SummaryOptions['parSelect'] = true): number[] {
  if (typeof parSelect === 'boolean') return parSelect ? headings.map((_, i) => i) : [];
  if (!Array.isArray(parSelect)) mustBe('invalid-argument', 'parSelect', 'a boolean or an array', parSelect);
  return parSelect.flatMap((choice, position) => {
    if (typeof choice === 'string') {
      const matches = headings.flatMap((name, i) =>
        name === choice || name.startsWith(`${choice}[`) ? [i] : [],
      );
      return matches.length
        ? matches
        : unknownName('invalid-argument', 'parameter in parSelect:', choice, headings);
    }
    const index = typeof choice === 'boolean' ? position : choice;
    if (!(index in headings))
      mustBe('invalid-argument', 'Each index of parSelect', `from 0 to ${headings.length - 1}`, index);
    return choice === false ? [] : [index];
  });
}

function flatRow(row: Row<unknown>, indices: number[]): SummaryRow {
  const [headings, par] = [headingsOf(row), flatPar(row)];
  const parameters = indices.flatMap((i) => {
    const status = headings.includes(`s${i + 1}`) ? `status.${headings[i]}` : `s${i + 1}`;
    return [
      [headings[i], par[i]],
      [status, markOf(row.bdmsk[i])],
    ];
  });
  const { method, value, counts, convergence: conv, kkt1, kkt2, seconds: xtime } = row;
  return {
    method,
    ...Object.fromEntries(parameters),
    value,
    fevals: counts.fn,
    gevals: counts.gr,
    hevals: counts.hess,
    conv,
    kkt1,
    kkt2,
    xtime,
  };
}

/** A table as flat rows, ready for `console.table`. */
export function summary<P>(table: Table<P>, options?: SummaryOptions): SummaryRow[] {
  const { order = [], parSelect } = checkedRecord('options', options ?? {}, [
    'order',
    'parSelect',
  ]) as SummaryOptions;
  const rows = rowsOf(table as Table<unknown>);
  if (rows.length === 0) return [];
  const headings = headingsOf(rows[0]);
  const keyed = rows.map((row) => {
    const whole = flatRow(row, selected(headings));
    const keys = [order].flat().map((key) => {
      if (typeof key === 'function') return key(whole);
      if (key === 'natural') return 0;
      if (key === 'value') return (table.maximize ? -1 : 1) * (row.value ?? NaN);
      const column = Object.hasOwn(whole, key) ? key : OTHER_NAMES[key];
      return column in whole
        ? whole[column]
        : unknownName('invalid-argument', 'column in order:', String(key), Object.keys(whole));
    });
    return { keys, shown: flatRow(row, selected(headings, parSelect)) };
  });
  const compare = (a: unknown, b: unknown): number => {
    const [aMissing, bMissing] = [a, b].map((key) => key === null || Number.isNaN(key));
    if (aMissing || bMissing) return +aMissing - +bMissing;
    return typeof a === 'string' ? a.localeCompare(b as string, 'en') : Number(a) - Number(b);
  };
  return keyed
    .sort((a, b) => a.keys.map((key, i) => compare(key, b.keys[i])).find(Boolean) ?? 0)
    .map(({ shown }) => shown);
}
