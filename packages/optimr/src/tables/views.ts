// Tables as data: their best row, flat summaries, and the ways between a row and a result.
import { OptxError, type Result } from '@optx/core';
import { isRecord, layoutOf, mustBe, unknownName, unpack, zeros } from '@optx/core/kit';
import type { Row, Table } from '../types.js';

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

const OUTCOME_COLUMNS = ['method', 'value', 'fevals', 'gevals', 'hevals', 'conv', 'kkt1', 'kkt2', 'xtime'];
const OTHER_NAMES: Readonly<Record<string, string>> = {
  convergence: 'conv',
  convcode: 'conv',
  rownames: 'method',
  seconds: 'xtime',
};

/** The rows of a table, or an error if it is none. */
export function rowsOf<P>(table: Table<P>): Row<P>[] {
  if (!isRecord(table) || !Array.isArray(table.rows))
    mustBe('invalid-argument', 'table', 'a table from opm or its like', table);
  return table.rows;
}

/** The table of these rows. */
export function tableOf<P>(rows: Row<P>[], maximize: boolean): Table<P> {
  const rank = (row: Row<P>): number[] => [
    +(row.status === 'infeasible'),
    maximize ? -row.value : row.value,
    +!row.converged,
  ];
  const usable = rows.filter(({ status, value }) => status !== 'error' && Number.isFinite(value));
  const [best = null] = usable.sort(
    (a, b) =>
      rank(a)
        .map((key, i) => key - rank(b)[i])
        .find(Boolean) ?? 0,
  );
  return { rows, best, maximize };
}

/** A result's parameters in flat order. */
export function flatPar({ par }: Result<unknown>): number[] {
  if (typeof par === 'number') return [par];
  const layout = layoutOf(par);
  return Array.from(unpack(layout, par, zeros(layout.size), 'invalid-par', 'par'));
}

/** The headings of a result's parameters: their names, or R's p1, p2, … for an array. */
export const headingsOf = ({ par, names }: Result<unknown>): string[] =>
  names.map((name, i) =>
    !isRecord(par) ? `p${i + 1}` : OUTCOME_COLUMNS.includes(name) ? `par.${name}` : name,
  );

/** R's mark for a mask code: free, on the lower or the upper bound, or fixed. */
export const markOf = (code: number): string => ({ 0: 'M', '-3': 'L', '-1': 'U' })[code] ?? ' ';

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
export function summary<P>(table: Table<P>, { order = [], parSelect }: SummaryOptions = {}): SummaryRow[] {
  const rows = rowsOf(table as Table<unknown>);
  if (rows.length === 0) return [];
  const headings = headingsOf(rows[0]);
  const keyed = rows.map((row) => {
    const whole = flatRow(row, selected(headings));
    const keys = [order].flat().map((key) => {
      if (typeof key === 'function') return key(whole);
      if (key === 'natural') return 0;
      if (key === 'value') return table.maximize ? -row.value : row.value;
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

/** The parameters of each row of a table, in flat order. */
export const coef = <P>(table: Table<P>): number[][] => rowsOf(table as Table<unknown>).map(flatPar);

/** One row of a table, by its method's name or its index from 0, as a result. */
export function opm2optimr<P>(table: Table<P>, methodOrIndex: string | number): Result<P> {
  const rows = rowsOf(table);
  const names = rows.map(({ method }) => method);
  const row =
    typeof methodOrIndex === 'string'
      ? (rows.find(({ method }) => method.toLowerCase() === methodOrIndex.toLowerCase()) ??
        unknownName('invalid-argument', 'row', methodOrIndex, names))
      : (rows[methodOrIndex] ??
        mustBe(
          'invalid-argument',
          'The row',
          `a method's name or an index from 0 to ${rows.length - 1}`,
          methodOrIndex,
        ));
  const { start: _start, kkt1: _kkt1, kkt2: _kkt2, ...result } = row;
  return result;
}

/** A new table: the rows of `table`, if one is given, and `result` after them. */
export function optimr2opm<P>(result: Result<P>, table?: Table<P>): Table<P> {
  if (!Array.isArray(result?.names)) mustBe('invalid-argument', 'result', 'a result of optimr', result);
  const rows = table ? rowsOf(table) : [];
  if (
    rows.length &&
    (String(rows[0].names) !== String(result.names) || table?.maximize !== result.maximize)
  ) {
    throw new OptxError(
      'invalid-argument',
      'The result differs from the table in its parameters or its direction; start a new table.',
    );
  }
  return tableOf([...rows, { ...result, start: null, kkt1: null, kkt2: null }], result.maximize);
}
