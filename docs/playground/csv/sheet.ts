// Finds the table in a file: its header, its columns of numbers and its rows of data.
import { decode } from './decode.js';
import { isMissing, isNumber, isText } from './numbers.js';
import { type Row, SAMPLE_ROWS, splitRows } from './rows.js';

/** A column that holds mostly numbers. */
export interface Column {
  name: string;
  /** Its place in a row. */
  index: number;
}

/** A table whose cells are still text. */
export interface Sheet {
  columns: Column[];
  rows: Row[];
  delimiter: string;
  /** What was left out or assumed, for the user to see. */
  notes: string[];
}

// How far from the end a summary is looked for.
const FOOTER_ROWS = 5;
const SUMMARY_LABEL = /^((grand|sub) ?)?(totals?|sum|mean|average)\b/i;

/** How many cells a row has, less the empty ones at its end. */
function filledWidth({ cells }: Row): number {
  let width = cells.length;
  while (cells[width - 1] === '') width--;
  return width;
}

function numericIndices(rows: Row[]): number[] {
  const sample = rows.filter(({ cells }) => cells.some(isNumber)).slice(0, SAMPLE_ROWS);
  const width = Math.max(0, ...sample.map(filledWidth));
  return Array.from({ length: width }, (_, index) => index).filter((index) => {
    const cells = sample.map((row) => row.cells[index]).filter((cell) => !isMissing(cell));
    return cells.filter(isNumber).length > cells.length / 2;
  });
}

/** The place of the header among the rows, or -1 if the first row is data. */
function findHeader(rows: Row[], numeric: number[]): number {
  const cellsOf = (row: Row) => numeric.map((index) => row.cells[index] ?? '');
  const firstClean = rows.findIndex(
    (row) => cellsOf(row).filter(isNumber).length >= 2 && !cellsOf(row).some(isText),
  );
  const above = rows.slice(0, Math.max(firstClean, 0)).reverse();
  // A row of names alone comes first, so that a mistyped first row of data is reported and not taken for it.
  const header =
    above.find((row) => row.cells.filter(isText).length >= 2 && !cellsOf(row).some(isNumber)) ??
    above.find((row) => row.cells.some(isText));
  return header ? rows.indexOf(header) : -1;
}

/** Throws at a row whose cells cannot be matched to the columns. */
function checkWidths(rows: Row[], model: Row, delimiter: string): void {
  const [least, most] = [filledWidth(model), model.cells.length];
  const odd = rows.find((row) => row.cells.length < least || filledWidth(row) > most);
  if (!odd) return;
  const remedy =
    delimiter === ',' && odd.cells.length > most
      ? 'If its numbers hold commas, quote them or separate the columns with semicolons.'
      : 'Correct it or remove it.';
  throw new Error(
    `Line ${odd.line} has ${odd.cells.length} fields, but line ${model.line} has ${most}. ${remedy}`,
  );
}

/** Throws at a row of totals under the table, which would pass for an observation. */
function checkNoSummary(rows: Row[]): void {
  for (const row of rows.slice(-FOOTER_ROWS)) {
    const label = row.cells.find((cell) => SUMMARY_LABEL.test(cell));
    // A label that recurs is a category, such as the grade "average".
    if (label && !rows.some((other) => other !== row && other.cells.includes(label)))
      throw new Error(`Line ${row.line} is a summary ("${label}"), not an observation. Remove it.`);
  }
}

/** The table in a file. It throws, with the cause, rather than guess. */
export function readSheet(bytes: Uint8Array): Sheet {
  const { rows: all, delimiter } = splitRows(decode(bytes));
  if (all.length === 0) throw new Error('There are no data. Paste a table or open a file.');
  const numeric = numericIndices(all);
  if (numeric.length < 2)
    throw new Error(
      'Found fewer than two columns of numbers. Separate the columns with commas, semicolons, tabs or ' +
        'spaces, and leave units, currency signs and dates out of the cells.',
    );
  const place = findHeader(all, numeric);
  const header: Row | undefined = all[place];
  const rows = all.slice(place + 1);
  checkWidths(rows, header ?? rows[0], delimiter);
  checkNoSummary(rows);
  const notes = [];
  if (!header) notes.push(`Found no header, so line ${rows[0].line} is read as data.`);
  else if (place > 0 || header.cells.some(isNumber)) notes.push(`Line ${header.line} is read as the header.`);
  const columns = numeric.map((index) => ({ index, name: header?.cells[index] || `column ${index + 1}` }));
  return { columns, rows, delimiter, notes };
}
