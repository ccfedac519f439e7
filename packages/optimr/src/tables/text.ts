// Laying out text for a terminal.

/** The columns of a terminal. */
const WIDTH = 80;
const LONGEST_CELL = 24;

/** Text with no control characters, which could move a terminal's cursor. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** A number to so many significant digits, as briefly as possible. */
export function formatNumber(value: number, digits: number): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e-3 && size < 10 ** digits ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

/** `text` after `label`, broken into lines that are indented to the label's width. */
export function wrap(label: string, text: string): string[] {
  const lines: string[] = [];
  const room = Math.max(WIDTH - label.length, 20);
  for (const piece of printable(text).match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S{${room}}`, 'g')) ?? [
    '',
  ]) {
    lines.push(((lines.length ? ' '.repeat(label.length) : printable(label)) + piece).trimEnd());
  }
  return lines;
}

function padded(column: string[], left: boolean): string[] {
  const cells = column
    .map(printable)
    .map((cell) => (cell.length > LONGEST_CELL ? `${cell.slice(0, 11)}…${cell.slice(-12)}` : cell));
  const width = cells.reduce((most, cell) => Math.max(most, cell.length), 0);
  return cells.map((cell) => (left ? cell.padEnd(width) : cell.padStart(width)));
}

/** Aligned columns after a column of labels, in as many blocks as the width needs. Each column starts with its heading. */
export function grid(labels: string[], columns: string[][]): string[] {
  const stub = padded(labels, true);
  const blocks: string[][] = [];
  for (const column of columns.map((cells) => padded(cells, false))) {
    const last = blocks.at(-1);
    if (!last || last[0].length + 2 + column[0].length > WIDTH) blocks.push([...stub]);
    const block = blocks[blocks.length - 1];
    for (let i = 0; i < block.length; i++) block[i] += `  ${column[i]}`;
  }
  return blocks.flatMap((block, k) => [...(k ? [''] : []), ...block.map((line) => line.trimEnd())]);
}
