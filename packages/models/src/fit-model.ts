// Fits a model from a start that the data suggest.
import { OptxError } from '@optx/core';
import {
  checkedRecord,
  checkpointOf,
  isRecord,
  layoutOf,
  mustBe,
  readBounds,
  readMask,
  SharedLimits,
  unpack,
} from '@optx/core/toolkit';
import type { CurveFit, CurveFitOptions } from '@optx/fit';
import { type CurveModel, termsOf } from './model.js';
import { readRows } from './points.js';
import type { Row } from './sample.js';
import { findStart, type Hints, noHints, originFor } from './start.js';
import type { Terms } from './terms.js';

/** The data and options of {@link fitModel}: those of `curveFit`, and these. */
export interface FitModelOptions<N extends string = string>
  extends Omit<CurveFitOptions<Record<N, number>>, 'jacobian'> {
  /** Starting values for some or all parameters. One that is `fixed` is held at this value. */
  start?: Partial<Record<N, number>>;
  /** The x from which the curve is measured. Default: 0, or the least x if the curve would overflow at 0. */
  origin?: number;
}

/** The fit of a model. */
export interface ModelFit<N extends string = string> extends CurveFit<Record<N, number>> {
  /** The x from which the curve is measured. */
  origin: number;
  /** The model's formula, with that origin written in. */
  formula: string;
  /** The share of y's weighted variance about its mean that the curve explains. */
  rSquared: number;
}

// A smaller share of the sum of squares is no gain.
const TIE = 1e-6;

type Options = Record<string, unknown>;
type Named = Record<string, number>;

/** The `curveFit` of an entry. */
export type CurveFitter = (
  start: Named,
  curve: (x: number, p: Named) => number,
  options: CurveFitOptions<Named>,
) => CurveFit<Named>;

function readHints(terms: Terms, start: unknown, options: Options, limits: SharedLimits): Hints {
  const hints = noHints(terms);
  const layout = layoutOf(terms.record(hints.start));
  const given = unpack(
    layout,
    checkedRecord('start', start ?? {}),
    Float64Array.from(hints.start),
    'invalid-par',
    'start',
    true,
  );
  const box = readBounds(layout, options);
  const mask = readMask(layout, options);
  for (const [j, name] of terms.names.entries()) {
    const value = (start as Options | undefined)?.[name];
    if (!Number.isFinite(value ?? 0)) mustBe('invalid-par', `start.${name}`, 'a finite number', value);
    if (mask[j] === 0 && Number.isNaN(given[j]))
      throw new OptxError('invalid-argument', `${name} is fixed, but has no value. Give it one in start.`);
    if (box.lower[j] > -Infinity) hints.lower[j] = box.lower[j];
    if (box.upper[j] < Infinity) hints.upper[j] = box.upper[j];
    if (mask[j] === 0)
      hints.lower[j] = hints.upper[j] = Math.min(Math.max(given[j], box.lower[j]), box.upper[j]);
  }
  return { ...hints, start: [...given], isRobust: !!options.loss, isOver: () => limits.isInterrupted() };
}

function fitFrom(
  curveFit: CurveFitter,
  terms: Terms,
  rows: Row[],
  origin: number,
  hints: Hints,
  options: Options,
  limits: SharedLimits,
): ModelFit {
  const isGiven = !hints.start.some(Number.isNaN);
  const start = isGiven ? hints.start : findStart(terms, rows, origin, hints);
  const isKnown = terms.list.every(({ guesses }) => guesses);
  // All rows of one pass share their `p`, so it is cut into the terms' parts once.
  let last: { p?: Options; parts: number[][] } = { parts: [] };
  const partsOf = (p: Record<string, number>): number[][] => {
    if (p !== last.p) last = { p, parts: terms.split(terms.names.map((name) => p[name])) };
    return last.parts;
  };
  const fit = curveFit(terms.record(start), (x, p) => terms.at(x, partsOf(p), origin), {
    ...(options as unknown as CurveFitOptions<Record<string, number>>),
    // The search for a start has taken its part of the time.
    ...(isRecord(options.control) && { control: limits.narrow(options.control) }),
    search: (options.search as boolean | undefined) ?? (isGiven ? undefined : !isKnown),
    lower: terms.record(hints.lower),
    upper: terms.record(hints.upper),
    jacobian: (x, p) => terms.slopes(x, partsOf(p), origin),
  });
  return Object.assign(fit, { origin, formula: terms.text(origin) }) as ModelFit;
}

/** `fitModel`, on an entry's `curveFit`. */
export function fitModelBy<N extends string>(
  curveFit: CurveFitter,
  model: CurveModel<N>,
  options: FitModelOptions<NoInfer<N>>,
): ModelFit<N> {
  const terms = termsOf(model, 'model');
  const { start, origin, ...shared }: Options = checkedRecord('options', options);
  if (!Number.isFinite(origin ?? 0)) mustBe('invalid-argument', 'origin', 'a finite number', origin);
  for (const key of ['jacobian', 'vectorized'])
    if (shared[key]) mustBe('invalid-argument', key, 'left out, as a model brings its own', shared[key]);
  const rows = readRows(terms, shared);
  const limits = new SharedLimits(shared);
  const hints = readHints(terms, start, shared, limits);
  // There may be two fits, and no function of the user's to record, so their one journal holds only best points.
  const call = { name: 'fitModel', par: [terms.text(0), start, origin], fn: undefined, options: shared };
  const settings = checkpointOf(shared)?.share(call).options ?? shared;
  const from = (at: number) => fitFrom(curveFit, terms, rows, at, hints, settings, limits) as ModelFit<N>;
  if ((origin ?? null) !== null) return from(origin as number);
  const suggested = originFor(terms, rows);
  const shifted = from(suggested);
  if (!suggested || terms.list.every(({ guesses, reach }) => guesses || !reach)) return shifted;
  // A formula is fitted as it was written, unless only the origin lets it fit.
  const written = from(0);
  const isAsGood =
    written.converged && written.df <= shifted.df && written.value <= shifted.value * (1 + TIE);
  return isAsGood || (!shifted.converged && written.value < shifted.value) ? written : shifted;
}
