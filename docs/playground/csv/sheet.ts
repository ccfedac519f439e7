// Finds the table in a file: its header, its columns of quantities and its rows of data.
import { isText, type Kind, kindOf, PLAIN } from './cells.js';
import { isMissing, isNumber } from './numbers.js';
import { type Row, SAMPLE_ROWS, splitRows } from './rows.js';
import { refuseSummary } from './summary.js';

/** A column that holds mostly quantities of one kind. */
export interface Column {
  /** It differs from that of every other column. */
  name: string;
  /** Its place in a row. */
  index: number;
  kind: Kind;
}

/** A table whose cells are still text. */
export interface Sheet {
  /** In the order of the file, but with any row numbers last. */
  columns: Column[];
  rows: Row[];
  delimiter: string;
  /** What was left out or assumed, for the user to see. */
  notes: string[];
}

type Unnamed = Omit<Column, 'name'>;

// What R and pandas call the column of row numbers that they write, or read back.
const INDEX_NAME = /^(|X|\.\.\.1|Unnamed: 0|index|#)$/;
const LONGEST_QUOTE = 40;

/** A cell or a name in quotation marks, shortened if need be. */
export const quote = (text: string): string => `"${text.slice(0, LONGEST_QUOTE)}"`;

/** How many cells a row has, less the empty ones at its end. */
function filledWidth({ cells }: Row): number {
  let width = cells.length;
  while (cells[width - 1] === '') width--;
  return width;
}

function commonest<T>(items: T[]): T {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return items.reduce(
    (best, item) => ((counts.get(item) ?? 0) > (counts.get(best) ?? 0) ? item : best),
    items[0],
  );
}

function findColumns(rows: Row[]): Unnamed[] {
  const sample = rows.filter(({ cells }) => cells.some(kindOf)).slice(0, SAMPLE_ROWS);
  const width = Math.max(0, ...sample.map(filledWidth));
  return Array.from({ length: width }, (_, index) => {
    const kinds = sample.flatMap(({ cells }) => (isMissing(cells[index]) ? [] : [kindOf(cells[index])]));
    const known = kinds.filter((kind) => kind !== undefined);
    return known.length > kinds.length / 2 ? [{ index, kind: commonest(known) }] : [];
  }).flat();
}

/** The row that names the columns, if there is one, and the rows of data. Any others above those are titles. */
function splitHead(all: Row[], columns: Unnamed[], delimiter: string): { header?: Row; rows: Row[] } {
  const fitting = ({ cells }: Row) =>
    columns.filter(({ index, kind }) => kindOf(cells[index]) === kind).length;
  const isClean = (row: Row) =>
    !row.isComment && fitting(row) >= 2 && !columns.some(({ index }) => isText(row.cells[index]));
  const firstClean = Math.max(all.findIndex(isClean), 0);
  const sample = all.slice(firstClean, firstClean + SAMPLE_ROWS);
  const width = commonest(sample.map(filledWidth));
  const widest = Math.max(...sample.map(({ cells }) => cells.length));
  const above = all.slice(0, firstClean).reverse();
  const namesIn = ({ cells }: Row) => cells.filter((cell) => !isMissing(cell) && !isNumber(cell)).length;

  // R's write.table leaves its first column unnamed. With commas, a wider row more likely holds decimal commas.
  const lacksFirst = (row: Row) =>
    delimiter !== ',' && row.cells.length === width - 1 && namesIn(row) === width - 1;
  const hasRowNames = sample.every(
    ({ cells }, k) => isText(cells[0]) || Number(cells[0]) - k === Number(sample[0].cells[0]),
  );
  const mayHoldCommas =
    delimiter === ',' && !sample.some(({ cells }) => cells.some((cell) => /\d\.\d/.test(cell)));
  const spans = (row: Row) =>
    (row.cells.length >= width && filledWidth(row) <= widest && filledWidth(row) > 1) ||
    (width > 2 && hasRowNames && lacksFirst(row)) ||
    (mayHoldCommas && namesIn(row) > 1 && row.cells.length < width);
  // A row of names alone comes first, so that a mistyped first row of data is reported and not taken for it.
  const found =
    above.find((row) => spans(row) && namesIn(row) >= 2 && fitting(row) === 0) ??
    above.find((row) => spans(row) && namesIn(row) > 0);
  const rows = all.slice(found ? all.indexOf(found) + 1 : firstClean).filter(({ isComment }) => !isComment);
  return { header: found && lacksFirst(found) ? { ...found, cells: ['', ...found.cells] } : found, rows };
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

/** Whether the first column only numbers the rows, and two others are there to fit. */
function numbersRows([first, ...others]: Unnamed[], header: Row | undefined, rows: Row[]): boolean {
  if (!header || first.index > 0 || first.kind !== PLAIN || others.length < 2) return false;
  const [name] = header.cells;
  const counts = rows.every(({ cells }, k) => Number(cells[0]) - k === Number(rows[0].cells[0]));
  // "X" is also a common name for x itself, and R gives it only beside other names.
  return INDEX_NAME.test(name) && (name === '' || (counts && (name !== 'X' || header.cells[1] !== 'Y')));
}

function named(columns: Unnamed[], header: Row | undefined): Column[] {
  const names = columns.map(({ index }) => header?.cells[index] || `column ${index + 1}`);
  return columns.map((column, k) => ({
    ...column,
    name: names.indexOf(names[k]) < k ? `${names[k]} (column ${column.index + 1})` : names[k],
  }));
}

/** A note for each column that has content but cannot be fitted. */
function notesOnOthers(columns: Unnamed[], header: Row | undefined, rows: Row[]): string[] {
  return (header ?? rows[0]).cells.flatMap((heading, index) => {
    const example = rows.find(({ cells }) => isText(cells[index]))?.cells[index];
    if (!example || columns.some((column) => column.index === index)) return [];
    const name = header && heading ? quote(heading) : index + 1;
    return [`Column ${name} cannot be fitted, as ${quote(example)} is not a number, a date or a time.`];
  });
}

/** The table in a text. It throws, with the cause, rather than guess. */
export function readSheet(text: string): Sheet {
  const { rows: all, delimiter } = splitRows(text);
  if (all.length === 0) throw new Error('There are no data. Paste a table or open a file.');
  if (!all.some(({ cells, isComment }) => !isComment && cells.some(kindOf)))
    throw new Error(`There are no rows of numbers under line ${all[0].line}. Add the data.`);
  const found = findColumns(all.filter(({ isComment }) => !isComment));
  if (found.length < 2)
    throw new Error(
      'Found fewer than two columns of numbers. Separate the columns with commas, semicolons, tabs or spaces, ' +
        'and write dates as 2024-01-31.',
    );
  const { header, rows } = splitHead(all, found, delimiter);
  checkWidths(rows, header ?? rows[0], delimiter);
  refuseSummary(
    rows,
    found.map(({ index }) => index),
  );

  const notes = notesOnOthers(found, header, rows);
  if (!header) notes.unshift(`Found no header, so line ${rows[0].line} is read as data.`);
  else if (header.line > all[0].line || header.cells.some(isNumber))
    notes.unshift(`Line ${header.line} is read as the header.`);
  const columns = named(found, header);
  if (numbersRows(found, header, rows)) {
    columns.push(...columns.splice(0, 1));
    notes.push('The first column only numbers the rows, so it is offered last.');
  }
  return { columns, rows, delimiter, notes };
}
