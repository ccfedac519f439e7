// Tables and results as text that fits a terminal.
import type { ConstraintFields } from '@optx/constraints';
import type { Result } from '@optx/core';
import { mustBe } from '@optx/core/toolkit';
import type { Row, Table } from '../types.js';
import { formatNumber, grid, wrap } from './text.js';
import { flatPar, headingsOf, markOf, requireResult, rowsOf, tableOf } from './views.js';

const VALUE_DIGITS = 8;
const PARAMETER_DIGITS = 6;

const parameterCell = (value: number, code: number): string =>
  formatNumber(value, PARAMETER_DIGITS) + markOf(code);

/** A table as aligned text, at most 80 columns wide: the outcomes, the parameters, and any errors. */
export function formatTable<P>(table: Table<P>): string {
  const rows = rowsOf(table as Table<unknown>);
  if (rows.length === 0) return 'No rows.';
  // Found again, since after JSON `table.best` is no longer one of the rows.
  const { best } = tableOf(rows, table.maximize);
  const isNumbered = new Set(rows.map(({ method }) => method)).size < rows.length;
  const names = rows.map(({ method }, k) => (isNumbered ? `${k} ${method}` : method));
  const labels = ['  method', ...rows.map((row, k) => `${row === best ? '*' : ' '} ${names[k]}`)];
  const column = (heading: string, cell: (row: Row<unknown>) => unknown): string[] => [
    heading,
    ...rows.map((row) => String(cell(row))),
  ];
  const verdict = (passed: boolean | null): string => (passed === null ? '-' : passed ? 'yes' : 'no');
  const outcomes = [
    column('value', ({ value }) => formatNumber(value, VALUE_DIGITS)),
    column('status', ({ status }) => status),
    column('fn', ({ counts }) => counts.fn),
    ...(rows.some(({ counts }) => counts.gr) ? [column('gr', ({ counts }) => counts.gr)] : []),
    ...(rows.some(({ counts }) => counts.hess) ? [column('hess', ({ counts }) => counts.hess)] : []),
    ...(rows.some(({ kkt1 }) => kkt1 !== null)
      ? [column('kkt1', ({ kkt1 }) => verdict(kkt1)), column('kkt2', ({ kkt2 }) => verdict(kkt2))]
      : []),
    column('secs', ({ seconds }) => seconds.toFixed(3)),
  ];
  const points = rows.map(flatPar);
  const parameters = headingsOf(rows[0]).map((heading, i) => [
    `${heading} `,
    ...rows.map(({ bdmsk }, k) => parameterCell(points[k][i], bdmsk[i])),
  ]);
  const isMarked = rows.some(({ bdmsk }) => bdmsk.some((code) => code !== 1));
  const key = [
    ...(best ? ['* best'] : []),
    ...(isMarked ? ['L, U on the lower or upper bound', 'M fixed'] : []),
  ];
  const errors = rows.flatMap(({ status, message }, k) =>
    status === 'error' ? wrap('', `${names[k]}: ${message}`) : [],
  );
  return [...grid(labels, outcomes), '', ...grid(labels, parameters), '', key.join('; '), ...errors]
    .join('\n')
    .trimEnd();
}

/** The violation, and for each kind of constraint its calls and its first `nlim` multipliers. */
function constraintLines(
  { violation, multipliers, counts }: Result<unknown> & Partial<ConstraintFields>,
  nlim: number,
): string[] {
  const kinds = (['eq', 'ineq', 'linear'] as const).flatMap((kind) => {
    const all = multipliers?.[kind] ?? [];
    const shown = all.slice(0, nlim).map((multiplier) => formatNumber(multiplier, PARAMETER_DIGITS));
    const more = all.length > shown.length ? ` and ${all.length - shown.length} more` : '';
    const calls = kind !== 'linear' && counts[kind] ? `${counts[kind]} calls; ` : '';
    return all.length ? wrap(kind.padEnd(8), `${calls}multipliers ${shown.join(', ')}${more}`) : [];
  });
  return kinds.length ? [...kinds, `violation ${formatNumber(violation as number, 3)}`] : [];
}

/** A result as compact text, with its first `nlim` parameters. */
export function proptimr<P>(given: Result<P>, nlim = 5): string {
  const result = given as Result<unknown>;
  requireResult(result);
  if (!(typeof nlim === 'number' && nlim >= 1)) mustBe('invalid-argument', 'nlim', 'at least 1', nlim);
  const {
    method,
    status,
    convergence,
    message,
    value,
    counts,
    iterations,
    bdmsk,
    gradient,
    hessian,
    warnings,
  } = result;
  const headings = headingsOf(result).slice(0, nlim);
  const column = (heading: string, numbers: number[]): string[] => [
    heading,
    ...headings.map((_, i) => formatNumber(numbers[i], PARAMETER_DIGITS)),
  ];
  const point = flatPar(result);
  const columns = [
    ['par ', ...headings.map((_, i) => parameterCell(point[i], bdmsk[i]))],
    ...(gradient === undefined ? [] : [column('gradient', flatPar({ ...result, par: gradient }))]),
    ...(hessian ? headings.map((heading, j) => column(`H ${heading}`, hessian[j])) : []),
  ];
  const more = point.length - headings.length;
  return [
    ...wrap('method  ', method),
    ...wrap('status  ', `${status} (${convergence}). ${message}`),
    `value   ${formatNumber(value, VALUE_DIGITS + 2)}`,
    `calls   fn ${counts.fn}, gr ${counts.gr}, hess ${counts.hess}, in ${iterations} iterations`,
    ...constraintLines(result, nlim),
    ...warnings.flatMap((warning) => wrap('warning ', warning.message)),
    ...grid(['', ...headings], columns),
    ...(more > 0 ? [`and ${more} more`] : []),
  ].join('\n');
}
