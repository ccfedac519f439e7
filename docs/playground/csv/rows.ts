// Splits text into rows of cells, at the delimiter that fits it best.
import Papa from 'papaparse';
import { isText, kindOf } from './cells.js';
import { isMissing } from './numbers.js';

/** A row that is not empty. */
export interface Row {
  /** Where it begins in the file, from 1. */
  line: number;
  cells: string[];
  /** Whether it began with #, as NumPy's headers do. It may name the columns, but is never data. */
  isComment: boolean;
}

/** How many rows are looked at to find the layout of a file. */
export const SAMPLE_ROWS = 500;

/** How many cells a row has, less the empty ones at its end. */
export function filledWidth({ cells }: Row): number {
  let width = cells.length;
  while (cells[width - 1] === '') width--;
  return width;
}

/** The item that occurs most often; of several, the first. */
export function commonest<T>(items: T[]): T {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return items.reduce(
    (best, item) => ((counts.get(item) ?? 0) > (counts.get(best) ?? 0) ? item : best),
    items[0],
  );
}

// The first wins a tie. A space stands for any run of spaces and tabs.
const DELIMITERS = ['\t', ';', '|', ',', ' '];
// Neither a column that is named # nor a spreadsheet's #N/A is a comment. A text holds no NUL, so that can mark one.
const COMMENT = /^#+(?![,;\t|]|N\/A|[A-Z/0]+[!?]) */gm;
const COMMENT_MARK = '\0';

function parse(text: string, delimiter: string, preview = 0): { rows: Row[]; badQuoteLine?: number } {
  const marked = text.replace(COMMENT, COMMENT_MARK);
  const input = delimiter === ' ' ? marked.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : marked;
  const { data, errors } = Papa.parse<string[]>(input, { delimiter, newline: '\n', preview });
  let nextLine = 1;
  const rows = data.map((cells) => {
    const line = nextLine++;
    for (const cell of cells) if (cell.includes('\n')) nextLine += cell.split('\n').length - 1;
    const isComment = cells[0].startsWith(COMMENT_MARK);
    return { line, isComment, cells: cells.map((cell) => cell.replace(COMMENT_MARK, '').trim()) };
  });
  const badQuoteLine = errors.length > 0 ? rows[errors[0].row ?? 0].line : undefined;
  return { rows: rows.filter(({ cells }) => cells.some(Boolean)), badQuoteLine };
}

/** Whether a row has two quantities, or one and a place for another. */
const isUsable = (cells: string[]): boolean =>
  cells.some(kindOf) && cells.filter((cell) => isMissing(cell) || kindOf(cell)).length >= 2;

/** The delimiter that gives the most usable rows, and of those the one that leaves the least text. */
function findDelimiter(text: string): string {
  const trials = DELIMITERS.map((delimiter) => {
    const { rows } = parse(text, delimiter, SAMPLE_ROWS);
    const found = rows.map(({ cells }) => cells).filter(isUsable);
    const width = commonest(found.map(({ length }) => length).reverse());
    // Spaces would make data of a header such as "Run 1, Run 2".
    const usable = found.filter(({ length }) => delimiter !== ' ' || length === width);
    // Where no row has two, the delimiter still matters, so that the error can name the true cause.
    const partial = usable.length ? 0 : rows.filter(({ cells }) => cells.some(kindOf)).length;
    const leftOver = usable.flat().filter(isText).length;
    const isEven = rows.every(({ cells }) => cells.length > 1 && cells.length === rows[0].cells.length);
    return { delimiter, usable: usable.length, leftOver, partial, isEven };
  });
  // Spaces also find numbers within cells of text, such as "13 janv. 2024", but not in the header over those.
  const hasEven = trials.some(({ isEven }) => isEven);
  return trials
    .filter(({ delimiter, leftOver, isEven }) => delimiter !== ' ' || isEven || !leftOver || !hasEven)
    .sort((a, b) => b.usable - a.usable || a.leftOver - b.leftOver || b.partial - a.partial)[0].delimiter;
}

/** The rows of a text, and what separates their cells. */
export function splitRows(text: string): { rows: Row[]; delimiter: string } {
  const delimiter = findDelimiter(text);
  const { rows, badQuoteLine } = parse(text, delimiter);
  if (badQuoteLine) throw new Error(`Line ${badQuoteLine} has a quotation mark that is not closed properly.`);
  return { rows, delimiter };
}
