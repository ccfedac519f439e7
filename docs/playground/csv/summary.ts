// Finds the rows of totals or means under a table, which would pass for an observation.
import { isText, quote, splitUnit } from './cells.js';
import { type DecimalMark, MARKS, readNumber } from './numbers.js';
import type { Row } from './rows.js';

// How far from the end a summary is looked for.
const FOOTER_ROWS = 5;
const LABELS = [
  'totals?|sum|mean|average|avg|median|s\\.?d|std|stdev',
  'summe|gesamt\\p{L}*|insgesamt|ergebnis|mittel(wert)?|durchschnitt',
  'somme|moyenne|suma|soma|somma|totale|totaal|m[eé]dia|promedio|gemiddelde?|summa|medel|razem|średnia',
  'итого|всего|сумма|среднее|合計|合计|总计|平均',
];
const LABEL = new RegExp(`^((grand|sub) ?)?(${LABELS.join('|')})(?!\\p{L})`, 'iu');
// Fewer rows add up to the next by chance, as 1, 2, 3 do. One column alone needs more.
const LEAST_ABOVE = 3;
const LEAST_ABOVE_ONE = 5;

/** Where the summary of a table starts among its rows, and how it was known. */
export interface Summary {
  start: number;
  sign: string;
}

/** A cell's number, and half a unit of its last digit. */
interface Printed {
  value: number;
  rounding: number;
}

type Statistic = (values: number[]) => number;

const sum: Statistic = (values) => values.reduce((total, value) => total + value, 0);
const mean: Statistic = (values) => sum(values) / values.length;
const deviation: Statistic = (values) => {
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
};

function printedIn(cell: string, mark: DecimalMark): Printed {
  const text = splitUnit(cell)?.number ?? '';
  const value = readNumber(text, mark);
  const [digits, exponent = 0] = text.split(/e/i);
  const decimals = digits.split(mark)[1]?.length ?? 0;
  // A small whole number is a count, and would match a mean by chance.
  const isExact = decimals === 0 && Math.abs(value) < 100;
  return { value, rounding: isExact ? 0 : 10 ** (Number(exponent) - decimals) / 2 };
}

/** Whether a cell is this statistic of a column, to the digits that are shown. */
function matches(cell: Printed, column: Printed[], statistic: Statistic): boolean {
  const known = column.filter(({ value }) => !Number.isNaN(value));
  // A spreadsheet works on digits that it does not show. Their errors add up as a random walk does.
  const finest = known.reduce((least, { rounding }) => Math.min(least, rounding), Infinity);
  const hidden = (statistic === sum ? known.length : 1) * ((2 * finest) / Math.sqrt(known.length));
  const miss = Math.abs(cell.value - statistic(known.map(({ value }) => value)));
  return miss <= cell.rounding + hidden + 1e-12 * Math.abs(cell.value);
}

/** Whether all rows from `start` on are statistics of those above, which needs no knowledge of their language. */
function addsUp(columns: Printed[][], start: number): boolean {
  const isStatistic = (k: number, end: number, statistic: Statistic): boolean => {
    const filled = columns.filter((column) => !Number.isNaN(column[k].value));
    const matching = filled.filter((column) => matches(column[k], column.slice(0, end), statistic));
    // A column that hardly varies is near its mean in every row.
    const telling = matching.filter(
      (column) => !matches(column[end - 1], column.slice(0, end - 1), statistic),
    );
    if (telling.length > 0 && filled.length > 1 && matching.length === filled.length) return true;
    // Beside a total, x is often left at 0 or counted on.
    const standsOut = (column: Printed[]) =>
      column.slice(0, end).every(({ value }) => !(Math.abs(column[k].value) < 2 * Math.abs(value)));
    return (
      statistic === sum &&
      end >= LEAST_ABOVE_ONE &&
      matching.length >= filled.length - 1 &&
      telling.some(standsOut)
    );
  };
  const isSummary = (k: number) =>
    (k > start ? [sum, mean, deviation] : [sum, mean]).some((statistic) => isStatistic(k, start, statistic));
  return start >= LEAST_ABOVE && columns[0].slice(start).every((_, k) => isSummary(start + k));
}

/** The summary among the last rows, if there is one. `indices` are the columns of quantities. */
export function findSummary(rows: Row[], indices: number[]): Summary | undefined {
  const readings = MARKS.filter(
    (mark) => mark === '.' || rows.some(({ cells }) => indices.some((index) => cells[index]?.includes(mark))),
  ).map((mark) => indices.map((index) => rows.map(({ cells }) => printedIn(cells[index] ?? '', mark))));
  for (let start = Math.max(rows.length - FOOTER_ROWS, 1); start < rows.length; start++) {
    const row = rows[start];
    // A label that recurs is a category, such as the grade "average".
    const label = row.cells.find(
      (cell) =>
        isText(cell) &&
        LABEL.test(cell) &&
        !rows.some((other) => other !== row && other.cells.includes(cell)),
    );
    if (label) return { start, sign: `it says ${quote(label)}` };
    if (readings.some((columns) => addsUp(columns, start)))
      return { start, sign: 'it holds the totals or the means of the rows above' };
  }
  return undefined;
}
