// Finds the names of a block's columns, and so where its data begin.
import { type Block, isFull } from './blocks.js';
import { isMistyped, isText, type Kind, kindOf } from './cells.js';
import { isMissing, isNumber } from './numbers.js';
import { commonest, filledWidth, type Row, SAMPLE_ROWS } from './rows.js';

/** A place in the rows that holds mostly quantities of one kind. */
export interface Slot {
  index: number;
  kind: Kind;
}

/** A block's rows of data, and what stands over them. */
export interface Table {
  header?: Row;
  rows: Row[];
  slots: Slot[];
}

const BASE_UNIT = 'm|g|s|A|K|mol|M|[lL]|Hz|N|Pa|bar|J|W|V|F|S|Ω|[oO]hms?|eV|B|Da';
const OTHER_UNIT =
  '1|%|°[CF]?|[dD]eg ?[CF]?|rad|secs?|min|h|hrs?|d|days?|counts?|cps|rpm|pp[mb]|dB|a\\.?u\\.?|-';
// What loggers write under a name: a time stamp, a record number, and how the samples were summarised.
const LOGGED = 'TS|RN|Smp|Avg|Min|Max|Tot|Std|Volts';
const FACTOR = `([pnuµμmcdhkMG]?(${BASE_UNIT})|${OTHER_UNIT})(\\^?-?\\d|[²³])?`;
const UNIT = new RegExp(`^([[(].*[\\])]|${FACTOR}([/*· ]${FACTOR})*|${LOGGED})$`);

const isUnits = ({ cells }: Row): boolean => {
  const filled = cells.filter(Boolean);
  // One odd unit among many is likelier than names that are nearly all units.
  return filled.filter((cell) => UNIT.test(cell)).length > (2 * filled.length) / 3;
};

function findSlots(rows: Row[]): Slot[] {
  const sample = rows.slice(0, SAMPLE_ROWS).filter(isFull);
  const width = Math.max(0, ...sample.map(filledWidth));
  return Array.from({ length: width }, (_, index) => {
    const kinds = sample.flatMap(({ cells }) => (isMissing(cells[index]) ? [] : [kindOf(cells[index])]));
    const known = kinds.filter((kind) => kind !== undefined);
    return known.length > kinds.length / 2 ? [{ index, kind: commonest(known) }] : [];
  }).flat();
}

/** A comment as a row of names, without a label such as "Columns:". One that states a value names nothing. */
function namesInComment(row: Row): Row {
  const cells = /^\S*(col|label|field)\S*:$/i.test(row.cells[0]) ? row.cells.slice(1) : row.cells;
  return { ...row, cells: cells.some((cell) => /[:=]$/.test(cell)) ? [] : cells };
}

/** The rows that may name the columns, the nearest first. Of the comments, only the last with a word may. */
function candidatesIn(above: Row[]): Row[] {
  const worded = above.filter(({ cells }) => cells.some((cell) => /\p{L}/u.test(cell))).reverse();
  return worded.flatMap((row, k) => (!row.isComment ? row : k === 0 ? namesInComment(row) : []));
}

/** Tells names from data, by the shape of the rows of data. */
class Shape {
  private readonly sample: Row[];
  /** How many cells the data usually fill, and how many they have. */
  private readonly width: number;
  private readonly room: number;

  constructor(
    rows: Row[],
    private readonly slots: Slot[],
    private readonly delimiter: string,
  ) {
    this.sample = rows.slice(0, SAMPLE_ROWS).filter(isFull);
    this.width = commonest(this.sample.map(filledWidth).reverse());
    this.room = commonest(this.sample.map(({ cells }) => cells.length).reverse());
  }

  /** Whether a row has as many cells as the data. */
  fits(row: Row): boolean {
    return row.cells.length >= this.width && filledWidth(row) <= this.room;
  }

  /** How many cells of a row are, or were meant to be, quantities of their columns' kinds. */
  dataIn({ cells }: Row): number {
    return this.slots.filter(({ index, kind }) => kindOf(cells[index]) === kind || isMistyped(cells[index]))
      .length;
  }

  /** Whether a row has names for the columns, and nothing that could be data. */
  isNames(row: Row): boolean {
    const count = row.cells.filter((cell) => !isMissing(cell) && !isNumber(cell)).length;
    const spans = this.fits(row) || this.lacksFirst(row) || this.isSplitAtMarks(row);
    return spans && count >= 2 && this.dataIn(row) === 0;
  }

  /** Whether a row names its first column, and the others by numbers, such as years or doses. */
  isNumberedNames(row: Row): boolean {
    const first = row.cells[this.slots[0].index];
    // As pandas names the columns of an array.
    const counts = row.cells.every((cell, k) => cell === (k ? String(k - 1) : ''));
    return this.fits(row) && filledWidth(row) > 1 && (counts || (isText(first) && !isMistyped(first)));
  }

  /** R's write.table leaves its first column unnamed. With commas, a wider row more likely holds decimal commas. */
  lacksFirst(row: Row): boolean {
    const { sample, width, delimiter } = this;
    const start = Number(sample[0].cells[0]);
    const hasRowNames = sample.every(({ cells }, k) => isText(cells[0]) || Number(cells[0]) - k === start);
    return delimiter !== ',' && width > 2 && row.cells.length === width - 1 && hasRowNames;
  }

  /** Whether the data may be wider than a row only because their decimal commas split them. */
  private isSplitAtMarks(row: Row): boolean {
    const hasPoints = this.sample.some(({ cells }) => cells.some((cell) => /\d\.\d/.test(cell)));
    return this.delimiter === ',' && !hasPoints && row.cells.length < this.width;
  }
}

/** The nearest row of names. If those are units, the names over them, with the units added. */
function findNames(candidates: Row[], shape: Shape): { header: Row; lastLine: number } | undefined {
  const nearest = candidates.findIndex((row) => shape.isNames(row));
  if (nearest < 0) return undefined;
  let top = nearest;
  while (isUnits(candidates[top]) && candidates[top + 1] && shape.isNames(candidates[top + 1])) top++;
  const units = top > nearest ? candidates[top - 1].cells : [];
  const named = candidates[top];
  const cells = named.cells.map((name, k) =>
    units[k] ? `${name} (${units[k].replace(/^[[(]|[\])]$/g, '')})` : name,
  );
  return {
    header: { ...named, cells: shape.lacksFirst(named) ? ['', ...cells] : cells },
    lastLine: candidates[nearest].line,
  };
}

/** A block as a table. Rows above it that are neither its header nor its data are titles. */
export function tableOf({ rows, above }: Block, delimiter: string): Table {
  const slots = findSlots(rows);
  if (slots.length < 2) return { rows, slots };
  const shape = new Shape(rows, slots, delimiter);
  // Names such as "10 mg" pass for quantities, and so may be the block's first row.
  const names = findNames([rows[0], ...candidatesIn(above)], shape);
  // The first rows of data may have a gap or a typo, and so stand above the block.
  let start = above.length;
  const isFlawed = (row?: Row) => row && !row.isComment && shape.fits(row) && shape.dataIn(row) > 0;
  while (isFlawed(above[start - 1])) start--;
  const all = [...above.slice(start), ...rows];
  if (names) return { header: names.header, slots, rows: all.filter(({ line }) => line > names.lastLine) };
  // With no names to mark the start, numbers of another shape are a preamble.
  const [top, ...rest] = all.slice(all.findIndex((row) => shape.fits(row)));
  return shape.isNumberedNames(top) ? { header: top, slots, rows: rest } : { slots, rows: [top, ...rest] };
}
