// A start for several data sets that share some parameters. A set that is flat, or short, says little of those. So each
// set's own values of them are tried on all the sets, as are those of the pooled data.
import { isList, isRecord } from '@optx/core/toolkit';
import type { Hints } from './hints.js';
import type { Row } from './sample.js';
import { findStart } from './start.js';
import type { Terms } from './terms.js';

// Besides the pooled data, so many of the sets offer their values.
const MOST_OFFERS = 4;

/** The rows and the hints of one data set. A fit with no groups has one, with no label. */
export interface DataSet {
  label?: string;
  rows: Row[];
  hints: Hints;
}

/** The rows of each label. What is wrong with `groups` is for `curveFit` to say. */
export function rowsByLabel(rows: Row[], groups: unknown): Map<string | undefined, Row[]> {
  const sets = new Map<string | undefined, Row[]>();
  for (const row of isList(groups) ? rows : []) {
    const label = (groups as unknown[])[row.index];
    if (!Number.isNaN(label ?? NaN) && !sets.get(String(label))?.push(row)) sets.set(String(label), [row]);
  }
  return sets.size ? sets : new Map([[undefined, rows]]);
}

/** A setting with a value for each parameter, as it applies to one label. */
export const settingFor = (setting: unknown, label: string | undefined): unknown =>
  isRecord(setting) && label !== undefined
    ? Object.fromEntries(
        Object.entries(setting).map(([name, value]) => [name, isRecord(value) ? value[label] : value]),
      )
    : setting;

/** The flat start of each set. They agree at the places `shared`. */
export function findStarts(terms: Terms, sets: DataSet[], origin: number, shared: number[]): number[][] {
  const startOf = (rows: Row[], hints: Hints): number[] =>
    hints.start.some(Number.isNaN) ? findStart(terms, rows, origin, hints) : hints.start;
  if (sets.length === 1 || !shared.length) return sets.map(({ rows, hints }) => startOf(rows, hints));

  const pooled = { ...sets[0], rows: sets.flatMap(({ rows }) => rows).sort((a, b) => a.x - b.x) };
  const rangeOf = ({ rows }: DataSet): number =>
    rows.reduce((most, { y }) => Math.max(most, Math.abs(y - rows[0].y)), 0);
  const offering = [pooled, ...[...sets].sort((a, b) => rangeOf(b) - rangeOf(a)).slice(0, MOST_OFFERS)];
  const tried = offering.map(({ rows, hints }) => {
    const offer = startOf(rows, { ...hints, rivals: [] });
    const held = (flat: number[]): number[] =>
      flat.map((value, j) => (shared.includes(j) ? offer[j] : value));
    let squares = 0;
    const starts = sets.map(({ rows, hints }) => {
      const start = startOf(rows, {
        ...hints,
        start: held(hints.start),
        lower: held(hints.lower),
        upper: held(hints.upper),
      });
      const parts = terms.split(start);
      for (const { x, y, factor } of rows) squares += ((terms.at(x, parts, origin) - y) * factor) ** 2;
      return start;
    });
    return { starts, squares };
  });
  return tried.reduce((best, next) =>
    next.squares < best.squares || Number.isNaN(best.squares) ? next : best,
  ).starts;
}
