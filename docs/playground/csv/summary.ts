// Finds the rows of totals or means under a table, which would pass for an observation.
import { isText, quote, splitUnit } from './cells.js';
import { type DecimalMark, MARKS, readNumber } from './numbers.js';
import type { Row } from './rows.js';

// How far from the end a summary is looked for.
const FOOTER_ROWS = 7;
const LABELS = [
  'totals?|sum|mean|average|avg|median|s\\.?d|std|stdev|sem|min(imum)?|max(imum)?',
  'summe|gesamt\\p{L}*|insgesamt|ergebnis|mittel(wert)?|durchschnitt',
  'somme|moyenne|suma|soma|somma|totale|totaal|m[eé]dia|promedio|gemiddelde?|summa|medel|razem|średnia',
  'итого|всего|сумма|среднее|合計|合计|总计|平均',
];
const LABEL = new RegExp(`^((grand|sub) ?)?(${LABELS.join('|')})(?!\\p{L})`, 'iu');
// Fewer rows add up to the next by chance, as 1, 2, 3 do. One column alone needs more.
const LEAST_ABOVE = 3;
const LEAST_ABOVE_ONE = 5;
// So many labels that begin with one word are a series.
const LEAST_SERIES = 3;
// An observation falls this near the means of its columns in about one table of a thousand.
const COINCIDENCE = 1e-3;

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

/** A cell, and the numbers of which it may be a statistic. */
interface Entry {
  cell: Printed;
  above: Printed[];
}

type Statistic = (values: number[]) => number;

const sum: Statistic = (values) => values.reduce((total, value) => total + value, 0);
const mean: Statistic = (values) => sum(values) / values.length;
const deviation: Statistic = (values) => {
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
};

const median: Statistic = (values) => {
  const sorted = [...values].sort((a, b) => a - b);
  return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1));
};

/** What may follow a row of totals or means. */
const STATISTICS: Statistic[] = [
  sum,
  mean,
  median,
  deviation,
  (values) => deviation(values) ** 2,
  (values) => deviation(values) / Math.sqrt(values.length),
  (values) => values.length,
  (values) => values.reduce((a, b) => Math.min(a, b)),
  (values) => values.reduce((a, b) => Math.max(a, b)),
];

const isKnown = ({ value }: Printed): boolean => !Number.isNaN(value);
const valuesOf = (column: Printed[]): number[] => column.map(({ value }) => value);

function printedIn(cell: string, mark: DecimalMark): Printed {
  const text = splitUnit(cell)?.number ?? '';
  const value = readNumber(text, mark);
  const [digits, exponent = 0] = text.split(/e/i);
  const decimals = digits.split(mark)[1]?.length ?? 0;
  // A small whole number is a count, and would match a mean by chance.
  const isExact = decimals === 0 && Math.abs(value) < 100;
  return { value, rounding: isExact ? 0 : 10 ** (Number(exponent) - decimals) / 2 };
}

/** Whether a cell is this statistic of the numbers above it, to the digits that are shown. */
function matches({ cell, above }: Entry, statistic: Statistic): boolean {
  // A spreadsheet works on digits that it does not show. Their errors add up as a random walk does.
  const finest = above.reduce((least, { rounding }) => Math.min(least, rounding), Infinity);
  const hidden = (statistic === sum ? above.length : 1) * ((2 * finest) / Math.sqrt(above.length));
  const miss = Math.abs(cell.value - statistic(valuesOf(above)));
  return miss <= cell.rounding + hidden + 1e-12 * Math.abs(cell.value);
}

/** The numbers of a row, each with those of its column that stand before row `end`. */
const entriesOf = (columns: Printed[][], row: number, end: number): Entry[] =>
  columns
    .map((column) => ({ cell: column[row], above: column.slice(0, end).filter(isKnown) }))
    .filter(({ cell, above }) => isKnown(cell) && above.length > 0);

/** Whether a cell is far above its column. The next of a series of dilutions is not, though it may equal their sum. */
function standsOut({ cell, above }: Entry): boolean {
  const [largest, next = largest] = [...new Set(valuesOf(above).map(Math.abs))].sort((a, b) => b - a);
  return Math.abs(cell.value) / largest >= Math.max(2, (1.5 * largest) / next);
}

/** Whether a row holds this statistic, beyond what chance would bring about. */
function opensSummary(entries: Entry[], statistic: Statistic): boolean {
  const matching = entries.filter((entry) => matches(entry, statistic));
  // A column that hardly varies is near its mean in every row.
  const telling = matching.filter(
    ({ above }) => !matches({ cell: above[above.length - 1], above: above.slice(0, -1) }, statistic),
  );
  if (telling.length === 0) return false;
  if (entries.length > 1 && matching.length === entries.length) return true;
  // Beside a summary, x is often left at 0 or counted on. The other columns must then say more.
  if (matching.length < entries.length - 1 || telling[0].above.length < LEAST_ABOVE_ONE) return false;
  if (statistic === sum) return telling.some(standsOut);
  const chances = telling.map(({ cell, above }) => {
    const values = valuesOf(above);
    return Math.max(Math.abs(cell.value - mean(values)), cell.rounding || 0.5) / deviation(values);
  });
  return chances.reduce((product, chance) => product * chance) < COINCIDENCE;
}

/** Whether all rows from `start` on are statistics of those above, which needs no knowledge of their language. */
function addsUp(columns: Printed[][], start: number): boolean {
  const [first, ...others] = columns[0].slice(start).map((_, k) => entriesOf(columns, start + k, start));
  const goesOn = (entries: Entry[]) => {
    const least = Math.max(entries.length - 1, 1);
    return STATISTICS.some(
      (statistic) => entries.filter((entry) => matches(entry, statistic)).length >= least,
    );
  };
  return (
    start >= LEAST_ABOVE &&
    [sum, mean].some((statistic) => opensSummary(first, statistic)) &&
    others.every(goesOn)
  );
}

/** The cell that names a row as a summary. One that recurs is a category, as are "average" among grades and "Std 5" among standards. */
function labelIn(row: Row, rows: Row[]): string | undefined {
  const wordOf = (cell: string) => LABEL.exec(cell)?.[0];
  const rowsWith = (isLike: (cell: string) => boolean) =>
    rows.filter(({ cells }) => cells.some(isLike)).length;
  return row.cells.find(
    (cell) =>
      isText(cell) &&
      wordOf(cell) &&
      rowsWith((other) => other === cell) === 1 &&
      rowsWith((other) => wordOf(other) === wordOf(cell)) < LEAST_SERIES,
  );
}

/** The summary among the last rows, if there is one. `indices` are the columns of quantities. */
export function findSummary(rows: Row[], indices: number[]): Summary | undefined {
  const readings = MARKS.filter(
    (mark) => mark === '.' || rows.some(({ cells }) => indices.some((index) => cells[index]?.includes(mark))),
  ).map((mark) => indices.map((index) => rows.map(({ cells }) => printedIn(cells[index] ?? '', mark))));
  for (let start = Math.max(rows.length - FOOTER_ROWS, 1); start < rows.length; start++) {
    const label = labelIn(rows[start], rows);
    if (label) return { start, sign: `it says ${quote(label)}` };
    if (readings.some((columns) => addsUp(columns, start)))
      return { start, sign: 'it holds the totals or the means of the rows above' };
  }
  return undefined;
}
