// Reads two columns of a sheet as numbers.
import { type DecimalMark, isMissing, isNumberWith, MARKS, readNumber } from './numbers.js';
import type { Row } from './rows.js';
import type { Column, Sheet } from './sheet.js';

/** Observations of y against x. */
export interface Series {
  x: number[];
  y: number[];
  /** What was left out, for the user to see. */
  notes: string[];
}

const LONGEST_QUOTE = 40;

const locate = ({ line, cells }: Row, { name, index }: Column) =>
  `Line ${line}, column "${name}": "${cells[index].slice(0, LONGEST_QUOTE)}"`;

/** The decimal mark that the first telling cell of a column has: 1.5 tells, but 1.500 and 15 do not. */
function evidentMark({ rows }: Sheet, { index }: Column): DecimalMark | undefined {
  for (const { cells } of rows) {
    const fitting = MARKS.filter((mark) => isNumberWith(cells[index] ?? '', mark));
    if (fitting.length === 1) return fitting[0];
  }
  return undefined;
}

function findMark(sheet: Sheet, column: Column): DecimalMark {
  const own = evidentMark(sheet, column);
  if (own) return own;
  const doubtful = sheet.rows.find(({ cells }) => /^[-+−]?\d+[.,]\d{3}$/.test(cells[column.index]));
  if (!doubtful) return '.';
  const others = new Set(sheet.columns.flatMap((other) => evidentMark(sheet, other) ?? []));
  if (others.size === 1) return [...others][0];
  // Whoever separates columns with commas writes decimal points.
  if (sheet.delimiter === ',' && doubtful.cells[column.index].includes('.')) return '.';
  throw new Error(`${locate(doubtful, column)} could have decimals or thousands. Choose the decimal mark.`);
}

function readColumn(sheet: Sheet, column: Column, mark = findMark(sheet, column)): number[] {
  return sheet.rows.map((row) => {
    const cell = row.cells[column.index];
    if (isMissing(cell)) return Number.NaN;
    const value = readNumber(cell, mark);
    if (Number.isFinite(value)) return value;
    const expected = `a finite number with a decimal ${mark === '.' ? 'point' : 'comma'}`;
    throw new Error(`${locate(row, column)} is not ${expected}. Correct it or leave it empty.`);
  });
}

/** The rows that have a value in both columns. Without `mark`, the cells must show which it is. */
export function readSeries(sheet: Sheet, xColumn: Column, yColumn: Column, mark?: DecimalMark): Series {
  const [x, y] = [xColumn, yColumn].map((column) => readColumn(sheet, column, mark));
  const isComplete = (_: unknown, i: number) => !Number.isNaN(x[i]) && !Number.isNaN(y[i]);
  const gaps = sheet.rows.filter((row, i) => !isComplete(row, i));
  const notes = gaps.length
    ? [`Rows left out for a missing value: ${gaps.length}, from line ${gaps[0].line} on.`]
    : [];
  return { x: x.filter(isComplete), y: y.filter(isComplete), notes };
}
