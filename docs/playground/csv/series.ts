// Reads columns of a sheet as numbers.
import { formatDate, kindOf, PLAIN, quote, readDate, readTime, splitUnit } from './cells.js';
import { acrossMidnight } from './clock.js';
import { type DecimalMark, isMissing, isNumberWith, MARKS, readNumber } from './numbers.js';
import type { Row } from './rows.js';
import type { Column, Sheet } from './sheet.js';

/** A column as numbers. */
export interface Series {
  /** One for each row of the sheet, and NaN where the cell is missing. */
  values: number[];
  /** Its name, with the unit that its cells had or were given. */
  label: string;
  /** What was converted, for the user to see. */
  notes: string[];
  /** What was assumed, and may be wrong. */
  doubts: string[];
}

interface Reading {
  values: number[];
  unit?: string;
  /** What was assumed. */
  note?: string;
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

/** The decimal mark of a column, with a note if the cells could be read another way. It throws if that way is as likely. */
function findMark(sheet: Sheet, column: Column): { mark: DecimalMark; note?: string } {
  const own = evidentMark(sheet, column);
  const numberOf = ({ cells }: Row) => numberIn(cells[column.index]);
  const doubtful = !own && sheet.rows.find((row) => /^[-+−]?\d+[.,]\d{3}$/.test(numberOf(row)));
  if (!doubtful) return { mark: own ?? '.' };
  const others = new Set(sheet.columns.flatMap((other) => evidentMark(sheet, other) ?? []));
  if (others.size === 1) return { mark: [...others][0] };
  const written = numberOf(doubtful).includes('.') ? '.' : ',';
  // Whoever separates columns with commas writes decimal points.
  if (sheet.delimiter === ',' && written === '.') return { mark: written };
  // Numbers with three decimals each seldom stand among whole ones, as those with thousands do.
  const hasWholes = sheet.rows.some((row) => /^[-+−]?[1-9]\d*$/.test(numberOf(row)));
  const doubt = `${locate(doubtful, column)} could have decimals or thousands.`;
  if (hasWholes || (written === ',' && sheet.delimiter !== ';'))
    throw new Error(`${doubt} Choose the decimal mark.`);
  return {
    mark: written,
    note: `${doubt} It is read with decimals; if that is wrong, choose the decimal mark.`,
  };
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

function readTimes(sheet: Sheet, column: Column): Reading {
  const written = readCells(sheet, column, readTime, 'a time, as hh:mm:ss');
  const values = acrossMidnight(written);
  const note =
    values && `Column ${quote(column.name)} passes midnight, so its seconds count on from the first day.`;
  return { values: values ?? written, unit: 'seconds, from hh:mm', note };
}

function readColumn(sheet: Sheet, column: Column, chosen?: DecimalMark): Reading {
  const { kind } = column;
  if (kind === 'date') return readDates(sheet, column);
  if (kind === 'time') return readTimes(sheet, column);
  const { mark, note } = chosen ? { mark: chosen } : findMark(sheet, column);
  const unit = kind.slice(PLAIN.length);
  const read = (cell: string) =>
    !unit || kindOf(cell) === kind ? readNumber(unit ? numberIn(cell) : cell, mark) : Number.NaN;
  const expected = `a finite number with a decimal ${mark === '.' ? 'point' : 'comma'}${unit && `, in ${unit}`}`;
  return { values: readCells(sheet, column, read, expected), unit, note };
}

/** Reads a column. Without `mark`, the cells must show which it is. */
export function readSeries(sheet: Sheet, column: Column, mark?: DecimalMark): Series {
  const { values, unit, note } = readColumn(sheet, column, mark);
  const { name } = column;
  return {
    values,
    label: unit ? `${name} (${unit})` : name,
    notes: unit ? [`Column ${quote(name)} is read in ${unit}.`] : [],
    doubts: note ? [note] : [],
  };
}
