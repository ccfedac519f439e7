// Finds a row of totals or means under a table, which would pass for an observation.
import { isText } from './cells.js';
import { MARKS, readNumber } from './numbers.js';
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
// A sum or a mean may have been rounded to about three digits.
const ROUNDING = 5e-3;

/** Whether each number of a row is the sum of those above it, or each their mean. That needs no knowledge of its language. */
function addsUp(row: Row, above: Row[], indices: number[]): boolean {
  return MARKS.some((mark) => {
    const at = ({ cells }: Row, index: number) => readNumber(cells[index] ?? '', mark);
    const filled = indices.filter((index) => !Number.isNaN(at(row, index)));
    const totals = filled.map((index) => above.reduce((total, other) => total + (at(other, index) || 0), 0));
    const isShareOfTotals = (share: number) =>
      filled.every(
        (index, k) => Math.abs(at(row, index) - share * totals[k]) < ROUNDING * Math.abs(at(row, index)),
      );
    return filled.length > 1 && (isShareOfTotals(1) || isShareOfTotals(1 / above.length));
  });
}

/** Throws at a summary among the last rows. `indices` are the columns of quantities. */
export function refuseSummary(rows: Row[], indices: number[]): void {
  for (let k = Math.max(rows.length - FOOTER_ROWS, 1); k < rows.length; k++) {
    const row = rows[k];
    // A label that recurs is a category, such as the grade "average".
    const labels = row.cells.filter(
      (cell) => isText(cell) && !rows.some((other) => other !== row && other.cells.includes(cell)),
    );
    const label =
      labels.find((cell) => LABEL.test(cell)) ??
      (k > 2 && addsUp(row, rows.slice(0, k), indices) && labels[0]);
    if (label) throw new Error(`Line ${row.line} is a summary ("${label}"), not an observation. Remove it.`);
  }
}
