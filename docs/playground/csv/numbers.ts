// Reads a number as people and spreadsheets write it.

/** What stands between a number's whole part and its fraction. */
export type DecimalMark = '.' | ',';

/** Both marks. */
export const MARKS: readonly DecimalMark[] = ['.', ','];

const MISSING = /^(|NA|#?N\/A|NaN|null|None)$/i;

function patternOf(mark: DecimalMark): RegExp {
  const gap = `[${mark === '.' ? ',' : '.'}'’\\s]`;
  const grouped = `[1-9]\\d{0,2}(${gap})\\d{3}(\\1\\d{3})*([${mark}]\\d*)?`;
  const plain = `(?:\\d+(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[-+−]?\\d+)?`;
  return new RegExp(`^[-+−]?(?:${grouped}|${plain})$`, 'i');
}

const PATTERNS = { '.': patternOf('.'), ',': patternOf(',') };
const GROUP_GAPS = { '.': /[,'’\s]/g, ',': /[.'’\s]/g };

/** The number in a cell if `mark` is the decimal mark, or NaN. Thousands may be grouped. */
export function readNumber(cell: string, mark: DecimalMark): number {
  if (!PATTERNS[mark].test(cell)) return Number.NaN;
  return Number(cell.replace(GROUP_GAPS[mark], '').replace(',', '.').replaceAll('−', '-'));
}

/** Whether a cell is a number with this decimal mark. */
export const isNumberWith = (cell: string, mark: DecimalMark): boolean => PATTERNS[mark].test(cell);

/** Whether a cell is a number with either decimal mark. */
export const isNumber = (cell: string): boolean => MARKS.some((mark) => isNumberWith(cell, mark));

/** Whether a cell says that there is no value. */
export const isMissing = (cell = ''): boolean => MISSING.test(cell);
