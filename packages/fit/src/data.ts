// Validates the data of a curve fit, with errors that name the row.
import { OptxError } from '@optx/core';
import { solveLower } from '@optx/core/linalg';
import { isList, isRecord, mustBe, randomStream } from '@optx/core/toolkit';
import { deviationsOf, factorCorrelations } from './correlation.js';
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
  /** For correlated errors, the Cholesky factor of their correlations, row after row; NaN if it was interrupted. */
  correlation?: Float64Array;
  /** The standard deviation of each x, if x has errors. */
  xSigma?: number[];
  /** If the rows are in groups: the labels, and each observation's place among them. */
  labels?: string[];
  groups?: number[];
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
function readPredictor(value: unknown, like: unknown, what: string, onMissing: OnMissing): unknown {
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

/**
 * Gives a copy of each row of `xs`, which must be shaped as `like` is. A column of a record that holds text, dates or
 * the like is left out, and is an error only if the model reads it.
 */
export function predictorReader(
  xs: ArrayLike<unknown>,
  name: string,
  like: unknown,
): (row: number, onMissing: OnMissing) => unknown {
  const unread = {};
  for (let row = 0; row < xs.length && isRecord(like); row++) {
    for (const [key, value] of Object.entries(isRecord(xs[row]) ? (xs[row] as object) : {})) {
      const isText = /^[bs]/.test(typeof value) || value instanceof Date;
      if (isText && !Object.hasOwn(unread, key))
        Object.defineProperty(unread, key, { get: () => refuseMissing(`${name}[${row}].${key}`, value) });
    }
  }
  const numbersOf = (row: unknown): unknown =>
    isRecord(row)
      ? Object.fromEntries(Object.entries(row).filter(([key]) => !Object.hasOwn(unread, key)))
      : row;
  const hasText = Object.getOwnPropertyNames(unread).length > 0;
  const shape = hasText ? numbersOf(like) : like;
  return (row, onMissing) => {
    const read = readPredictor(hasText ? numbersOf(xs[row]) : xs[row], shape, `${name}[${row}]`, onMissing);
    return hasText && isRecord(read) ? Object.setPrototypeOf(read, unread) : read;
  };
}

function readLabel(label: unknown, what: string, onMissing: OnMissing): string {
  if (Number.isNaN(label ?? NaN)) onMissing(what, label);
  else if (typeof label === 'object') mustBe('invalid-data', what, 'a string or a number', label);
  return String(label);
}

/** Gives each row's value of an option that is one number, or one for each row. */
function columnReader(
  name: 'sigma' | 'xSigma' | 'weights',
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
    return value;
  };
}

/** Gives the factor of each row, from the option `sigma` or `weights`. */
export function factorReader(
  name: 'sigma' | 'weights',
  given: unknown,
  length: number,
): (row: number, onMissing: OnMissing) => number {
  const valueAt = columnReader(name, given, length);
  return (row, onMissing) =>
    name === 'sigma' ? 1 / valueAt(row, onMissing) : Math.sqrt(valueAt(row, onMissing));
}

/** Reads the data. Rows of weight 0 are left out, and so are those with a missing value if the options say so. */
export function readData(
  { x, y, sigma, xSigma, weights, missing, groups }: Record<string, unknown>,
  isInterrupted: () => boolean,
): Data {
  const omits = readChoice(missing, 'missing', ['throw', 'omit']) === 'omit';
  if (!isList(x)) mustBe('invalid-data', 'x', 'an array with one row for each observation', x);
  if (!isList(y) || y.length !== x.length)
    mustBe('invalid-data', 'y', `an array of length ${x.length}, like x`, y);
  const hasSigma = (sigma ?? null) !== null;
  if (hasSigma && (weights ?? null) !== null)
    throw new OptxError('invalid-argument', 'Give sigma or weights, not both.');
  const covariance = isList(sigma) && isList(sigma[0]) ? (sigma as ArrayLike<ArrayLike<number>>) : undefined;
  const spread = covariance ? deviationsOf(covariance, x.length) : (sigma ?? weights ?? 1);
  const factorAt = factorReader(hasSigma ? 'sigma' : 'weights', spread, x.length);
  const like = Array.from(x).find((row) => !Number.isNaN(row ?? NaN));
  const predictorAt = predictorReader(x, 'x', like);
  const labelled = groups ?? undefined;
  if (labelled !== undefined && !(isList(labelled) && labelled.length === x.length))
    mustBe('invalid-data', 'groups', `an array of ${x.length} labels, one for each row`, labelled);
  const labels: string[] = [];

  const data: Data = { length: x.length, missing: 0, rows: [], x: [], y: [], factors: [] };
  for (let row = 0; row < x.length; row++) {
    let isComplete = true;
    const onMissing: OnMissing = (what, value) => {
      if (!omits)
        throw new OptxError('invalid-data', `${what} is ${value}. Fill it in, or pass missing: 'omit'.`);
      isComplete = false;
    };
    const predictor = predictorAt(row, onMissing);
    const label = isList(labelled) ? readLabel(labelled[row], `groups[${row}]`, onMissing) : undefined;
    const response = readNumber(y[row], `y[${row}]`, onMissing);
    const factor = factorAt(row, onMissing);
    if (!isComplete) data.missing++;
    if (!isComplete || factor === 0) continue;
    data.rows.push(row);
    data.x.push(predictor);
    data.y.push(response);
    data.factors.push(factor);
    if (label !== undefined) labels.push(label);
  }
  if (labelled) {
    const distinct = [...new Set(labels)];
    Object.assign(data, { labels: distinct, groups: labels.map((label) => distinct.indexOf(label)) });
  }
  if (covariance) data.correlation = factorCorrelations(covariance, data.rows, data.factors, isInterrupted);
  if ((xSigma ?? null) === null) return data;
  if (!hasSigma || covariance || typeof like !== 'number') {
    throw new OptxError(
      'invalid-argument',
      'xSigma needs one number in each row of x, and sigma as the standard deviations of y.',
    );
  }
  const xSigmaAt = columnReader('xSigma', xSigma, x.length);
  return { ...data, xSigma: data.rows.map((row) => xSigmaAt(row, refuseMissing)) };
}

/** Turns values in y's units, one for each observation, into ones with independent errors of equal size, in place. */
export function weigh({ factors, correlation }: Data, values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] *= factors[i];
  if (correlation) solveLower(correlation, values);
  return values;
}

/** About `most` observations, one from each stretch of the rows. Uneven picks keep a wave from passing for a slower one. */
export function thin(data: Data, most: number): Data {
  const stride = Math.ceil(data.y.length / most);
  if (stride === 1 || data.correlation) return data;
  const random = randomStream(1);
  const picks = Array.from(
    { length: Math.floor(data.y.length / stride) },
    (_, k) => k * stride + Math.floor(stride * random()),
  );
  return pickRows(data, picks);
}

/** Some of the observations, whose errors must be independent. */
export function pickRows(data: Data, picks: number[]): Data {
  const pick = <T>(list: T[]): T[] => picks.map((i) => list[i]);
  const { rows, x, y, factors, groups } = data;
  return {
    ...data,
    rows: pick(rows),
    x: pick(x),
    y: pick(y),
    factors: pick(factors),
    groups: groups && pick(groups),
  };
}
