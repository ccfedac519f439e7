// Tells what kind of quantity a cell holds: a plain number, one with a unit, a date or a time of day.
import { isMissing, isNumber } from './numbers.js';

/** A date, a time of day, or a number with its unit, which is '' for a plain one. */
export type Kind = 'date' | 'time' | `unit ${string}`;

export const PLAIN: Kind = 'unit ';

const WITH_UNIT =
  /^([-+−]?)([$€£¥]?)\s*([-+−]?[\d.,][\d.,'’\s]*?(?:e[-+−]?\d+)?)\s*((?:[%‰°$€£¥]|\p{L})[\p{L}/°²³]*)?$/iu;
const TIME = /^(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?:\s?([ap])\.?m\.?)?$/i;
const DATE =
  /^(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[T ](\d\d?:[\d:.,]+(?:\s?[ap]\.?m\.?)?)(Z|[-+]\d\d:?\d\d)?)?$/i;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const NAMED_DATE = /^(?:(\d\d?)[- ]([a-z]{3,9})|([a-z]{3,9}) (\d\d?),?)[- ](\d{4}|\d\d)\b/i;
const DAY_MS = 86_400_000;
const LONGEST_QUOTE = 40;

/** A cell or a name in quotation marks, shortened if need be. */
export const quote = (text: string): string => `"${text.slice(0, LONGEST_QUOTE)}"`;

/** The number in a cell, still as text, and its unit. */
export function splitUnit(cell: string): { number: string; unit: string } | undefined {
  if (isNumber(cell)) return { number: cell, unit: '' };
  const [, sign, currency, digits, unit = ''] = WITH_UNIT.exec(cell) ?? [];
  return digits && isNumber(sign + digits) ? { number: sign + digits, unit: currency + unit } : undefined;
}

/** A cell with any date such as 5 Jan 2024 or Jan 5, 2024 written as 2024-1-5. */
const withMonthNumber = (cell: string): string =>
  cell.replace(NAMED_DATE, (whole, dayBefore, nameAfter, nameBefore, dayAfter, year) => {
    const month = MONTHS.findIndex((name) => name.startsWith((nameAfter ?? nameBefore).toLowerCase())) + 1;
    return month ? `${fullYear(Number(year))}-${month}-${dayBefore ?? dayAfter}` : whole;
  });

/** As spreadsheets read a year of two digits. */
const fullYear = (year: number): number => (year < 30 ? 2000 + year : year < 100 ? 1900 + year : year);

/** What a cell holds; nothing if it is text or missing. */
export function kindOf(cell = ''): Kind | undefined {
  const unit = splitUnit(cell)?.unit;
  if (unit !== undefined) return `unit ${unit}`;
  return DATE.test(withMonthNumber(cell)) ? 'date' : TIME.test(cell) ? 'time' : undefined;
}

/** Whether a cell is neither a quantity nor missing. */
export const isText = (cell = ''): boolean => !isMissing(cell) && !kindOf(cell);

/** Whether a cell is a number but for a slip of the finger, such as 1.o or 12O5. */
export const isMistyped = (cell = ''): boolean =>
  !isNumber(cell) && /\d/.test(cell) && isNumber(cell.replace(/[oOlI]/g, '0').replace(/[.,]{2}/, '.'));

/** The seconds in hh:mm or hh:mm:ss, with or without AM or PM; or NaN. */
export function readTime(cell: string): number {
  const [, written, minutes, seconds = '0', half] = TIME.exec(cell) ?? [];
  const hours = half ? (Number(written) % 12) + (/p/i.test(half) ? 12 : 0) : Number(written);
  return 3600 * hours + 60 * Number(minutes) + Number(seconds.replace(',', '.'));
}

/** The days since 1970 of a date, or NaN. Where the year comes last, `dayFirst` says how to read the rest. */
export function readDate(cell: string, dayFirst: boolean): number {
  const [, first = '', , second, third, time, zone = 'Z'] = DATE.exec(withMonthNumber(cell)) ?? [];
  const parts =
    first.length === 4 ? [first, second, third] : dayFirst ? [third, second, first] : [third, first, second];
  const [year, month, day] = parts.map(Number);
  const midnight = new Date(Date.UTC(fullYear(year), month - 1, day));
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return Number.NaN;
  const offset = zone === 'Z' ? 0 : Number(`${zone[0]}1`) * readTime(`${zone.slice(1, 3)}:${zone.slice(-2)}`);
  return midnight.getTime() / DAY_MS + ((time ? readTime(time) : 0) - offset) / 86_400;
}

/** Such a count of days as 2024-01-31, with the time unless it is midnight. */
export const formatDate = (days: number): string =>
  new Date(Math.round(days * DAY_MS))
    .toISOString()
    .replace(/(T00:00:00)?\.\d+Z$/, '')
    .replace('T', ' ');
