// The one reader of the matrices that users give, as rows or as triplets.
import { type ErrorCode, OptxError, type Pattern } from '@optx/core';
import { isList, isRecord, mustBe, type Problem, readNumbers, zeros } from '@optx/core/toolkit';
import { compress, type SparseMatrix, type Structure, widen } from './matrix.js';

/** The most entries that a Jacobian may have. With what is derived from it, that is about 2 GB. */
export const MOST_ENTRIES = 50_000_000;

/** What a user's matrix must look like, and how errors speak of it. */
export interface Expected {
  /** Its name, such as `'jacobian(x)'`. */
  what: string;
  /** The code of its errors. */
  code: ErrorCode;
  /** The number of rows; Infinity if any number will do. */
  height: number;
  /** The number of columns. */
  width: number;
}

/** Triplets that have been validated and copied. */
export interface Entries {
  /** The row of each entry. */
  rows: Int32Array;
  /** The column of each entry. */
  columns: Int32Array;
  /** The value of each entry, which may be NaN or infinite. */
  values: Float64Array;
}

/** Throws if a matrix of so many entries is too large to hold. */
export function refuseTooManyEntries(count: number, what: string, remedy: string): void {
  if (count > MOST_ENTRIES)
    throw new OptxError(
      'too-large',
      `${what} has ${count} entries, and the most is ${MOST_ENTRIES}; ${remedy}.`,
    );
}

function readIndices(list: ArrayLike<unknown>, bound: number, code: ErrorCode, what: string): Int32Array {
  const indices = new Int32Array(list.length);
  for (let k = 0; k < list.length; k++) {
    const index = list[k];
    if (typeof index !== 'number' || (index | 0) !== index || index < 0 || index >= bound)
      mustBe(
        code,
        `${what}[${k}]`,
        `a whole number from 0${bound < Infinity ? ` to ${bound - 1}` : ''}`,
        index,
      );
    indices[k] = index;
  }
  return indices;
}

/** Validates and copies `{ rows, columns }`. An error names the entry. */
export function readPattern(
  given: unknown,
  { what, code, height, width }: Expected,
): Omit<Entries, 'values'> {
  if (!isRecord(given)) mustBe(code, what, 'an object { rows, columns }', given);
  const { rows, columns } = given;
  if (!isList(rows)) mustBe(code, `${what}.rows`, 'an array', rows);
  if (!isList(columns) || columns.length !== rows.length)
    mustBe(code, `${what}.columns`, `an array of length ${rows.length}, as rows is`, columns);
  refuseTooManyEntries(rows.length, what, 'leave out those that are always 0');
  return {
    rows: readIndices(rows, height, code, `${what}.rows`),
    columns: readIndices(columns, width, code, `${what}.columns`),
  };
}

/** Validates rows or triplets, and gives their entries in the user's units. Of rows it keeps what is not 0. */
export function readMatrix(given: unknown, expected: Expected): Entries {
  const { what, code, height, width } = expected;
  if (isRecord(given)) {
    const pattern = readPattern(given, expected);
    const values = zeros(pattern.rows.length);
    readNumbers(given.values, values, 0, values.length, code, `${what}.values`);
    return { ...pattern, values };
  }
  if (!isList(given) || (height < Infinity && given.length !== height))
    mustBe(code, what, `${height < Infinity ? `${height} ` : ''}rows, or { rows, columns, values }`, given);
  const row = zeros(width);
  let entries = withRoom(given.length + width);
  let count = 0;
  for (let i = 0; i < given.length; i++) {
    readNumbers(given[i], row, 0, width, code, `${what}[${i}]`);
    if (count + width > entries.rows.length) entries = withRoom(2 * (count + width), entries);
    const { rows, columns, values } = entries;
    for (let j = 0; j < width; j++) {
      if (row[j] === 0) continue;
      rows[count] = i;
      columns[count] = j;
      values[count++] = row[j];
    }
    refuseTooManyEntries(count, what, 'use fewer rows or parameters');
  }
  return firstOf(entries, count);
}

function withRoom(count: number, old?: Entries): Entries {
  const entries = { rows: new Int32Array(count), columns: new Int32Array(count), values: zeros(count) };
  if (old) for (const key of ['rows', 'columns', 'values'] as const) entries[key].set(old[key]);
  return entries;
}

const firstOf = ({ rows, columns, values }: Entries, count: number): Entries => ({
  rows: rows.subarray(0, count),
  columns: columns.subarray(0, count),
  values: values.subarray(0, count),
});

/**
 * Brings entries into the solver's units, in place: it drops the columns of fixed parameters and applies `parscale`.
 * For a Hessian it does the same to the rows. `fnscale` is left to the caller.
 */
export function entriesToSolver({ layout, mapping }: Problem, entries: Entries, isHessian = false): Entries {
  if (!mapping) return entries;
  const { rows, columns, values } = entries;
  const free = new Int32Array(layout.size).fill(-1);
  for (let j = 0; j < mapping.index.length; j++) free[mapping.index[j]] = j;
  let count = 0;
  for (let k = 0; k < rows.length; k++) {
    const i = isHessian ? free[rows[k]] : rows[k];
    const j = free[columns[k]];
    if (i < 0 || j < 0) continue;
    rows[count] = i;
    columns[count] = j;
    values[count++] = values[k] * mapping.scale[j] * (isHessian ? mapping.scale[i] : 1);
  }
  return firstOf(entries, count);
}

/** The structure, over the free parameters, of the pattern that a user gave as the option `what`. */
export function readStructure(
  problem: Problem,
  given: unknown,
  height: number,
  what: string,
  isHessian = false,
): Structure {
  const pattern = readPattern(given, { what, code: 'invalid-argument', height, width: problem.layout.size });
  const entries = entriesToSolver(problem, { ...pattern, values: zeros(pattern.rows.length) }, isHessian);
  const n = problem.scaled.start.length;
  return compress(isHessian ? n : height, n, entries).structure;
}

function isSamePattern(a: Pattern, b: Pattern): boolean {
  if (a.rows.length !== b.rows.length) return false;
  for (let k = 0; k < a.rows.length; k++)
    if (a.rows[k] !== b.rows[k] || a.columns[k] !== b.columns[k]) return false;
  return true;
}

/**
 * Reads what one of the user's functions returns, call after call, into the solver's units. The structure only grows,
 * and stays the same object until it does, so an analysis of it can be kept while `===` holds.
 */
export class MatrixReader {
  private last: { pattern: Pattern; structure: Structure; places: Int32Array } | undefined = undefined;

  /** `what` names the matrix in errors. A Hessian has its rows mapped as its columns are, and is stored as given. */
  constructor(
    private readonly problem: Problem,
    private readonly what: string,
    private readonly isHessian = false,
  ) {}

  /** Reads a matrix of `height` rows, counted as the user counts them. */
  read(given: unknown, height: number): SparseMatrix {
    const { problem, what, isHessian } = this;
    const n = problem.scaled.start.length;
    const expected = { what, code: 'invalid-return', height, width: problem.layout.size };
    const entries = entriesToSolver(problem, readMatrix(given, expected), isHessian);
    if (!this.last || !isSamePattern(this.last.pattern, entries)) {
      const placed = this.last
        ? widen(this.last.structure, entries)
        : compress(isHessian ? n : height, n, entries);
      this.last = { ...placed, pattern: { rows: entries.rows, columns: entries.columns } };
    }
    const { structure, places } = this.last;
    const values = zeros(structure.rows.length);
    for (let k = 0; k < places.length; k++) values[places[k]] += entries.values[k];
    return { structure, values };
  }
}
