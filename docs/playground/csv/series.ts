// Reads columns of a sheet as numbers.
import { formatDate, kindOf, PLAIN, readDate, readTime, splitUnit } from './cells.js';
import { type DecimalMark, isMissing, isNumberWith, MARKS, readNumber } from './numbers.js';
import type { Row } from './rows.js';
import { type Column, quote, type Sheet } from './sheet.js';

/** Columns as numbers, in the rows that have a value in each. */
export interface Series {
  values: number[][];
  /** The name of each, with the unit that its cells had or were given. */
  labels: string[];
  /** The line of each row. */
  lines: number[];
  /** What was left out or converted, for the user to see. */
  notes: string[];
}

interface Reading {
  /** NaN where the cell is missing. */
  values: number[];
  unit?: string;
}

const numberIn = (cell = ''): string => splitUnit(cell)?.number ?? '';

const locate = ({ line, cells }: Row, { name, index }: Column) =>
  `Line ${line}, column ${quote(name)}: ${quote(cells[index])}`;

/** The decimal mark that the first telling cell of a column has: 1.5 tells, but 1.500 and 15 do not. */
function evidentMark({ rows }: Sheet, { index }: Column): DecimalMark | undefined {
  for (const { cells } of rows) {
    const fitting = MARKS.filter((mark) => isNumberWith(numberIn(cells[index]), mark));
    if (fitting.length === 1) return fitting[0];
  }
  return undefined;
}

function findMark(sheet: Sheet, column: Column, chosen?: DecimalMark): DecimalMark {
  if (chosen) return chosen;
  const own = evidentMark(sheet, column);
  if (own) return own;
  const doubtful = sheet.rows.find(({ cells }) => /^[-+−]?\d+[.,]\d{3}$/.test(numberIn(cells[column.index])));
  if (!doubtful) return '.';
  const others = new Set(sheet.columns.flatMap((other) => evidentMark(sheet, other) ?? []));
  if (others.size === 1) return [...others][0];
  // Whoever separates columns with commas writes decimal points.
  if (sheet.delimiter === ',' && doubtful.cells[column.index].includes('.')) return '.';
  throw new Error(`${locate(doubtful, column)} could have decimals or thousands. Choose the decimal mark.`);
}

function readCells(
  { rows }: Sheet,
  column: Column,
  read: (cell: string) => number,
  expected: string,
): number[] {
  return rows.map((row) => {
    const cell = row.cells[column.index];
    if (isMissing(cell)) return Number.NaN;
    const value = read(cell);
    if (Number.isFinite(value)) return value;
    throw new Error(`${locate(row, column)} is not ${expected}. Correct it or leave it empty.`);
  });
}

/** Whether the day comes before the month: as the dates allow, or as is the custom where they are written with dots. */
function findDayFirst({ rows }: Sheet, column: Column): boolean {
  const dated = rows.filter(({ cells }) => kindOf(cells[column.index]) === 'date');
  const [byDay, byMonth] = [true, false].map((order) =>
    dated.map(({ cells }) => readDate(cells[column.index], order)),
  );
  const faults = (days: number[]) => days.filter(Number.isNaN).length;
  if (faults(byDay) !== faults(byMonth)) return faults(byDay) < faults(byMonth);
  const doubtful = dated.find((_, k) => !Object.is(byDay[k], byMonth[k]));
  if (!doubtful || /^\d+\./.test(doubtful.cells[column.index])) return true;
  throw new Error(
    `${locate(doubtful, column)} could have the day or the month first. Write dates as 2024-01-31.`,
  );
}

function readDates(sheet: Sheet, column: Column): Reading {
  const dayFirst = findDayFirst(sheet, column);
  const days = readCells(sheet, column, (cell) => readDate(cell, dayFirst), 'a date');
  const first = days.filter(Number.isFinite).reduce((least, day) => Math.min(least, day), Infinity);
  return { values: days.map((day) => day - first), unit: `days since ${formatDate(first)}` };
}

function readColumn(sheet: Sheet, column: Column, chosen?: DecimalMark): Reading {
  const { kind } = column;
  if (kind === 'date') return readDates(sheet, column);
  if (kind === 'time')
    return { values: readCells(sheet, column, readTime, 'a time, as hh:mm:ss'), unit: 'seconds, from hh:mm' };
  const mark = findMark(sheet, column, chosen);
  const unit = kind.slice(PLAIN.length);
  const read = (cell: string) =>
    !unit || kindOf(cell) === kind ? readNumber(unit ? numberIn(cell) : cell, mark) : Number.NaN;
  const expected = `a finite number with a decimal ${mark === '.' ? 'point' : 'comma'}${unit && `, in ${unit}`}`;
  return { values: readCells(sheet, column, read, expected), unit };
}

/** Reads these columns. Without `mark`, the cells must show which it is. */
export function readSeries(sheet: Sheet, columns: Column[], mark?: DecimalMark): Series {
  const readings = columns.map((column) => readColumn(sheet, column, mark));
  const isComplete = (_: unknown, i: number) => readings.every(({ values }) => !Number.isNaN(values[i]));
  const gaps = sheet.rows.filter((row, i) => !isComplete(row, i));
  const notes = readings.flatMap(({ unit }, k) =>
    unit ? [`Column ${quote(columns[k].name)} is read in ${unit}.`] : [],
  );
  if (gaps.length)
    notes.push(`Rows left out for a missing value: ${gaps.length}, from line ${gaps[0].line} on.`);
  return {
    values: readings.map(({ values }) => values.filter(isComplete)),
    labels: readings.map(({ unit }, k) => columns[k].name + (unit ? ` (${unit})` : '')),
    lines: sheet.rows.filter(isComplete).map(({ line }) => line),
    notes,
  };
}
