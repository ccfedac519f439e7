// Tables as data: their best row, their parameters, and the ways between a row and a result.
import { OptxError, type Result } from '@optx/core';
import { isRecord, layoutOf, mustBe, unknownName, unpack, zeros } from '@optx/core/toolkit';
import type { Row, Table } from '../types.js';

const OUTCOME_COLUMNS = ['method', 'value', 'fevals', 'gevals', 'hevals', 'conv', 'kkt1', 'kkt2', 'xtime'];

const isResult = (result: unknown): boolean => isRecord(result) && Array.isArray(result.names);

/** Throws unless this is a result, or a copy of one. */
export function requireResult(result: unknown): void {
  if (!isResult(result)) mustBe('invalid-argument', 'result', 'a result of optimr', result);
}

/** The rows of a table, or an error if it is none. */
export function rowsOf<P>(table: Table<P>): Row<P>[] {
  if (!isRecord(table) || !Array.isArray(table.rows) || !table.rows.every(isResult))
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
  // JSON turns the NaN of a blanked row into null.
  return Array.from(unpack(layout, par, zeros(layout.size).fill(NaN), 'invalid-par', 'par', true));
}

/** The headings of a result's parameters: their names, or R's p1, p2, … for an array. */
export const headingsOf = ({ par, names }: Result<unknown>): string[] =>
  names.map((name, i) =>
    !isRecord(par) ? `p${i + 1}` : OUTCOME_COLUMNS.includes(name) ? `par.${name}` : name,
  );

/** R's mark for a mask code: free, on the lower or the upper bound, or fixed. */
export const markOf = (code: number): string => ({ 0: 'M', '-3': 'L', '-1': 'U' })[code] ?? ' ';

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
  requireResult(result);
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
