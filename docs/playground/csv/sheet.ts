// Reads a table of a file: its header, its columns of quantities and its rows of data.
import { findBlocks, isFull } from './blocks.js';
import { isText, kindOf, PLAIN, quote } from './cells.js';
import { type Slot, type Table, tableOf } from './header.js';
import { isNumber } from './numbers.js';
import { filledWidth, type Row, splitRows } from './rows.js';
import { findSummary } from './summary.js';

/** A column that holds mostly quantities of one kind. */
export interface Column extends Slot {
  /** It differs from that of every other column. */
  name: string;
}

/** What the user has said of which rows to read. */
export interface RowChoice {
  /** A place among the sheet's `blocks`. Default: that of the longest. */
  block?: number;
  /** Whether last rows that look like totals or means are data. */
  keepsSummary?: boolean;
}

/** The blocks of numbers in a file, among which the user may choose. */
export interface Blocks {
  labels: string[];
  chosen: number;
}

/** A table whose cells are still text. */
export interface Sheet {
  /** In the order of the file, but with any row numbers last. */
  columns: Column[];
  rows: Row[];
  delimiter: string;
  /** Whether its last rows look like totals or means. */
  hasSummary: boolean;
  /** How it was read, for the user to see. */
  notes: string[];
  /** The numbers that were left out, which the user may have meant to fit. */
  doubts: string[];
}

// What R and pandas call the column of row numbers that they write, or read back.
const INDEX_NAME = /^(|X|\.\.\.1|Unnamed: 0|index|#)$/;
// Fewer rows of another shape than the table's are the settings of an instrument.
const LEAST_ROWS = 3;

const spanOf = (rows: Row[]): string =>
  rows.length > 1 ? `Lines ${rows[0].line} to ${rows[rows.length - 1].line}` : `Line ${rows[0].line}`;

const shapeOf = ({ slots }: Table): string => JSON.stringify(slots);

/** The tables that are on offer, of which the last may be several of one shape together; and the place of the longest. */
function findTables(all: Row[], delimiter: string): { tables: Table[]; labels: string[]; longest: number } {
  const found = findBlocks(all)
    .map((block) => tableOf(block, delimiter))
    .filter(({ slots, rows }) => slots.length >= 2 && rows.length > 0);
  if (found.length === 0)
    throw new Error(
      'Found fewer than two columns of numbers. Separate the columns with commas, semicolons, tabs or spaces, ' +
        'and write dates as 2024-01-31.',
    );
  const longest = found.reduce((best, table) => (table.rows.length > best.rows.length ? table : best));
  const isAlike = (table: Table) => shapeOf(table) === shapeOf(longest);
  const { header } = found.find(isAlike) as Table;
  const offered = found.filter((table) => isAlike(table) || table.rows.length >= LEAST_ROWS);
  // One header may serve all the blocks under it.
  const tables = offered.map((table) => (isAlike(table) ? { header, ...table } : table));
  const labels = tables.map(({ rows }) => spanOf(rows));
  const alike = tables.filter(isAlike);
  if (alike.length > 1) {
    tables.push({ ...alike[0], rows: alike.flatMap(({ rows }) => rows) });
    labels.push(`The ${alike.length} blocks of one shape, together`);
  }
  return { tables, labels, longest: offered.indexOf(longest) };
}

/** The lines beside a table's rows that have digits and no word, and so were probably meant to be among them. */
function straysBeside({ header, rows }: Table, all: Row[]): Row[] {
  const [first, last] = [all.indexOf(rows[0]), all.indexOf(rows[rows.length - 1])];
  const above = header ? all.slice(0, first).filter(({ line }) => line > header.line) : [];
  return [...above, ...all.slice(last + 1, last + 2)].filter(
    (row) => !row.isComment && !isFull(row) && /^[^\p{L}\d]*\d\P{L}*$/u.test(row.cells.join()),
  );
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
function numbersRows([first, ...others]: Slot[], header: Row | undefined, rows: Row[]): boolean {
  if (!header || first.index > 0 || first.kind !== PLAIN || others.length < 2) return false;
  const [name] = header.cells;
  const counts = rows.every(({ cells }, k) => Number(cells[0]) - k === Number(rows[0].cells[0]));
  // "X" is also a common name for x itself, and R gives it only beside other names.
  return INDEX_NAME.test(name) && (name === '' || (counts && (name !== 'X' || header.cells[1] !== 'Y')));
}

function named(columns: Slot[], header: Row | undefined): Column[] {
  const names = columns.map(({ index }) => header?.cells[index] || `column ${index + 1}`);
  return columns.map((column, k) => ({
    ...column,
    name: names.indexOf(names[k]) < k ? `${names[k]} (column ${column.index + 1})` : names[k],
  }));
}

/** A note for each column that has content but cannot be fitted. */
function notesOnOthers(columns: Slot[], header: Row | undefined, rows: Row[]): string[] {
  return (header ?? rows[0]).cells.flatMap((heading, index) => {
    const example = rows.find(({ cells }) => isText(cells[index]))?.cells[index];
    if (!example || columns.some((column) => column.index === index)) return [];
    const name = header && heading ? quote(heading) : index + 1;
    return [`Column ${name} cannot be fitted, as ${quote(example)} is not a number, a date or a time.`];
  });
}

/**
 * The table in a text. It throws, with the cause, rather than guess. `onBlocks` is told of the file's blocks first,
 * so that another can be chosen even if this one is refused.
 */
export function readSheet(text: string, choice: RowChoice = {}, onBlocks?: (blocks: Blocks) => void): Sheet {
  const { rows: all, delimiter } = splitRows(text);
  if (all.length === 0) throw new Error('There are no data. Paste a table or open a file.');
  if (!all.some(({ cells, isComment }) => !isComment && cells.some(kindOf)))
    throw new Error(`There are no rows of numbers under line ${all[0].line}. Add the data.`);
  const { tables, labels, longest } = findTables(all, delimiter);
  const chosen = choice.block !== undefined && tables[choice.block] ? choice.block : longest;
  onBlocks?.({ labels, chosen });
  const { header, slots, rows: block } = tables[chosen];
  const summary = findSummary(
    block,
    slots.map(({ index }) => index),
  );
  const rows = summary && !choice.keepsSummary ? block.slice(0, summary.start) : block;
  checkWidths(rows, header ?? rows[0], delimiter);

  const doubts: string[] = [];
  if (tables.length > 1 && chosen !== choice.block)
    doubts.push(
      `${labels[chosen]}: only this block of numbers is fitted, as the longest. You can choose another.`,
    );
  if (summary && rows !== block)
    doubts.push(`${spanOf(block.slice(summary.start))}: left out as a summary, since ${summary.sign}.`);
  const [stray] = straysBeside(tables[chosen], all);
  if (stray) doubts.push(`Line ${stray.line} is left out, as it is not laid out like the other rows.`);
  if (!header && slots.length >= 2 * rows.length)
    doubts.push(
      'This table is much wider than it is long. If x and y run along its rows, paste it transposed.',
    );
  const notes = notesOnOthers(slots, header, rows);
  if (!header) notes.unshift(`Found no header, so line ${rows[0].line} is read as data.`);
  else if (header.line > all[0].line || header.cells.some(isNumber))
    notes.unshift(`Line ${header.line} is read as the header.`);
  const columns = named(slots, header);
  if (numbersRows(slots, header, rows)) {
    columns.push(...columns.splice(0, 1));
    notes.push('The first column only numbers the rows, so it is offered last.');
  }
  return { columns, rows, delimiter, hasSummary: !!summary, notes, doubts };
}
