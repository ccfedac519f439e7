// Validates the data of a curve fit, with errors that name the row.
import { OptxError } from '@optx/core';
import { isList, isRecord, mustBe } from '@optx/core/toolkit';
import { readChoice } from './options.js';

/** The observations that count, copied from the user's. */
export interface Data {
  /** How many rows were given, and how many of them had a missing value. */
  length: number;
  missing: number;
  /** The place of each observation among those rows. */
  rows: number[];
  x: unknown[];
  y: number[];
  /** What each residual is multiplied by: 1/sigma, or the root of its weight. */
  factors: number[];
}

/** Told of each missing value, by name. */
type OnMissing = (what: string, value: unknown) => void;

/** Refuses a missing value where none can be left out. */
export const refuseMissing: OnMissing = (what, value) =>
  mustBe('invalid-data', what, 'a finite number', value);

function readNumber(value: unknown, what: string, onMissing: OnMissing): number {
  if (Number.isFinite(value)) return value as number;
  if (Number.isNaN(value ?? NaN)) onMissing(what, value);
  else refuseMissing(what, value);
  return NaN;
}

/** A copy of one row of predictors. It must have the fields or the length of `like`. */
export function readPredictor(value: unknown, like: unknown, what: string, onMissing: OnMissing): unknown {
  if ((value ?? null) === null || !(isList(like) || isRecord(like)))
    return readNumber(value, what, onMissing);
  if (isList(like)) {
    if (!isList(value) || value.length !== like.length)
      mustBe('invalid-data', what, `an array of length ${like.length}, like the first row`, value);
    const numbers = Array.from(value, (element, k) => readNumber(element, `${what}[${k}]`, onMissing));
    return Array.isArray(value) ? numbers : Float64Array.from(numbers);
  }
  if (!isRecord(value) || value instanceof Date) mustBe('invalid-data', what, 'a record of numbers', value);
  const keys = Object.keys({ ...like, ...value });
  return Object.fromEntries(
    keys.map((key) => [key, readPredictor(value[key], like[key] ?? value[key], `${what}.${key}`, onMissing)]),
  );
}

/** Gives the factor of each row, from the option `sigma` or `weights`: one number, or one for each row. */
export function factorReader(
  name: 'sigma' | 'weights',
  given: unknown,
  length: number,
): (row: number, onMissing: OnMissing) => number {
  if (typeof given !== 'number' && !(isList(given) && given.length === length))
    mustBe('invalid-data', name, `one number, or an array of length ${length}`, given);
  return (row, onMissing) => {
    const what = isList(given) ? `${name}[${row}]` : name;
    const value = readNumber(isList(given) ? given[row] : given, what, onMissing);
    if (name === 'sigma' ? value <= 0 : value < 0)
      mustBe('invalid-data', what, name === 'sigma' ? 'above 0' : 'at least 0', value);
    return name === 'sigma' ? 1 / value : Math.sqrt(value);
  };
}

/** Reads the data. Rows of weight 0 are left out, and so are those with a missing value if the options say so. */
export function readData({ x, y, sigma, weights, missing }: Record<string, unknown>): Data {
  const omits = readChoice(missing, 'missing', ['throw', 'omit']) === 'omit';
  if (!isList(x)) mustBe('invalid-data', 'x', 'an array with one row for each observation', x);
  if (!isList(y) || y.length !== x.length)
    mustBe('invalid-data', 'y', `an array of length ${x.length}, like x`, y);
  const hasSigma = (sigma ?? null) !== null;
  if (hasSigma && (weights ?? null) !== null)
    throw new OptxError('invalid-argument', 'Give sigma or weights, not both.');
  const factorAt = factorReader(hasSigma ? 'sigma' : 'weights', sigma ?? weights ?? 1, x.length);
  const like = Array.from(x).find((row) => !Number.isNaN(row ?? NaN));

  const data: Data = { length: x.length, missing: 0, rows: [], x: [], y: [], factors: [] };
  for (let row = 0; row < x.length; row++) {
    let isComplete = true;
    const onMissing: OnMissing = (what, value) => {
      if (!omits)
        throw new OptxError('invalid-data', `${what} is ${value}. Fill it in, or pass missing: 'omit'.`);
      isComplete = false;
    };
    const predictor = readPredictor(x[row], like, `x[${row}]`, onMissing);
    const response = readNumber(y[row], `y[${row}]`, onMissing);
    const factor = factorAt(row, onMissing);
    if (!isComplete) data.missing++;
    if (!isComplete || factor === 0) continue;
    data.rows.push(row);
    data.x.push(predictor);
    data.y.push(response);
    data.factors.push(factor);
  }
  return data;
}
