// Finds the blocks of numbers in a file. A block is a run of rows with two quantities or more, and ends at a comment
// or a line of text. A row of the same shape with a typo or a gap stays in it, so that it is reported and not skipped.
import { isMistyped, isText, kindOf } from './cells.js';
import { isMissing } from './numbers.js';
import { filledWidth, type Row } from './rows.js';

/** A run of rows of numbers. */
export interface Block {
  rows: Row[];
  /** The rows between it and the block before. */
  above: Row[];
}

/** Whether a row has two quantities or more. */
export const isFull = ({ cells }: Row): boolean =>
  cells.some((cell, k) => kindOf(cell) && cells.slice(k + 1).some(kindOf));

/** Whether a row has a number, or what was meant for one. */
const hasNumber = ({ cells }: Row): boolean => cells.some((cell) => kindOf(cell) || isMistyped(cell));

/** Whether a row that is not full still belongs with the full row `model`. */
function isFlawed(row: Row, model: Row): boolean {
  const hasOnlyLabels = row.cells.every((cell, k) => isMissing(cell) || isText(model.cells[k]));
  if (hasOnlyLabels && row.cells.length === model.cells.length) return true;
  const hasShape = row.cells.length >= filledWidth(model) && filledWidth(row) <= model.cells.length;
  return hasNumber(row) && (hasShape || !row.cells.some(isText));
}

/** Whether a comment is a row of a block that was put out of use. */
const isDisabled = (row: Row, model: Row): boolean =>
  row.cells.length === model.cells.length &&
  row.cells.every((cell, k) => !kindOf(cell) === !kindOf(model.cells[k]));

/** Whether a row follows an empty line and repeats a block's first cell. Other empty lines mean nothing. */
function startsAgain({ line, cells: [cell] }: Row, { rows }: Block): boolean {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const isCompact = last.line - first.line < rows.length;
  return isCompact && line > last.line + 1 && cell === first.cells[0] && cell !== last.cells[0];
}

/** The blocks, in the order of the file. */
export function findBlocks(all: Row[]): Block[] {
  const blocks: Block[] = [];
  let between: Row[] = [];
  /** The last full row of the block that is still open. */
  let model: Row | undefined;
  for (const row of all) {
    if (!row.isComment && isFull(row)) {
      if (!model || startsAgain(row, blocks[blocks.length - 1])) blocks.push({ rows: [], above: between });
      [model, between] = [row, []];
    } else if (model && row.isComment && isDisabled(row, model)) continue;
    else if (model && (row.isComment || !isFlawed(row, model))) model = undefined;
    (model ? blocks[blocks.length - 1].rows : between).push(row);
  }
  return blocks;
}
