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
import type { CurveFit, CurveFitOptions, Grouped, GroupedOptions } from '@optx/fit';
import { type DataSet, findStarts, rowsByLabel, settingFor } from './grouped-start.js';
import type { Hints } from './hints.js';
import { termsOf } from './model.js';
import { readRows } from './points.js';
import { noHints, originFor } from './start.js';
import type { Terms } from './terms.js';
import { differ, tidyForms } from './tidy.js';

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

/** The options of {@link fitModel} for several data sets, which share the parameters `S`. */
export type GroupedModelOptions<N extends string, S> = GroupedOptions<
  Omit<FitModelOptions<N>, 'start'>,
  Record<N, number>,
  S
> & {
  /** Starting values for some or all parameters: one for all labels, or one for each. */
  start?: Partial<Record<N, number | Record<string, number>>>;
};

/** The fit of a model to several data sets. */
export type GroupedModelFit<N extends string, S> = CurveFit<Grouped<Record<N, number>, S>> &
  Pick<ModelFit, 'origin' | 'formula' | 'rSquared'>;

// A smaller share of the sum of squares is no gain.
const TIE = 1e-6;

type Options = Record<string, unknown>;
type Named = Record<string, number>;

// A start within a domain must lie strictly within it.
const DOMAIN_BOUNDS: Readonly<Record<string, number[]>> = {
  positive: [1e-100, Infinity],
  probability: [1e-100, 1],
};

/** The `curveFit` of an entry. */
export type CurveFitter = (
  start: Named,
  curve: (x: number, p: Named) => number,
  options: CurveFitOptions<Named>,
) => CurveFit<Named>;

/** What the options say of the parameters of one label. */
function readHints(terms: Terms, all: Options, label: string | undefined, limits: SharedLimits): Hints {
  const hints = noHints(terms);
  const layout = layoutOf(terms.record(hints.start));
  const [start, lower, upper, bdmsk, domain] = ['start', 'lower', 'upper', 'bdmsk', 'domain'].map((key) =>
    settingFor(all[key], label),
  );
  // `ec50.treated` holds one label's parameter.
  const fixed =
    Array.isArray(all.fixed) && label !== undefined
      ? all.fixed.flatMap((name) => {
          const [, own = name, of = label] = /^(.*?)\.(.*)$/.exec(name) ?? [];
          return of === label && typeof own === 'string' ? [own] : [];
        })
      : all.fixed;
  const options = { lower, upper, bdmsk, fixed };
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
    const [least, most] = DOMAIN_BOUNDS[String(isRecord(domain) ? domain[name] : domain)] ?? [
      -Infinity,
      Infinity,
    ];
    [hints.lower[j], hints.upper[j]] = [Math.max(hints.lower[j], least), Math.min(hints.upper[j], most)];
    if (mask[j] === 0)
      hints.lower[j] = hints.upper[j] = Math.min(Math.max(given[j], box.lower[j]), box.upper[j]);
  }
  return { ...hints, start: [...given], isRobust: !!all.loss, isOver: () => limits.isInterrupted() };
}

function fitFrom(
  curveFit: CurveFitter,
  terms: Terms,
  sets: DataSet[],
  origin: number,
  options: Options,
  limits: SharedLimits,
): ModelFit {
  const isGiven = sets.every(({ hints }) => !hints.start.some(Number.isNaN));
  const isShared = terms.names.map(
    (name) => sets[0].label === undefined || (Array.isArray(options.shared) && options.shared.includes(name)),
  );
  const shared = [...isShared.keys()].filter((j) => isShared[j]);
  /** One flat list for each set, as a record like `par`. */
  const joined = (flats: number[][]): Named =>
    Object.fromEntries(
      terms.names.map((name, j) => [
        name,
        isShared[j] ? flats[0][j] : Object.fromEntries(sets.map(({ label }, k) => [label, flats[k][j]])),
      ]),
    ) as Named;
  const isKnown = terms.list.every(({ guesses }) => guesses);
  // All rows of one pass share their `p`, so it is cut into the terms' parts once.
  let last: { p?: Options; parts: number[][] } = { parts: [] };
  const partsOf = (p: Record<string, number>): number[][] => {
    if (p !== last.p) last = { p, parts: terms.split(terms.names.map((name) => p[name])) };
    return last.parts;
  };
  const fitAt = (starts: number[][], search: boolean | undefined): CurveFit<Named> =>
    curveFit(joined(starts), (x, p) => terms.at(x, partsOf(p), origin), {
      ...(options as unknown as CurveFitOptions<Named>),
      // The search for a start has taken its part of the time.
      ...(isRecord(options.control) && { control: limits.narrow(options.control) }),
      search,
      lower: joined(sets.map(({ hints }) => hints.lower)),
      upper: joined(sets.map(({ hints }) => hints.upper)),
      jacobian: (x, p) => terms.slopes(x, partsOf(p), origin),
    });
  let fit = fitAt(
    findStarts(terms, sets, origin, shared),
    (options.search as boolean | undefined) ?? (isGiven ? undefined : !isKnown),
  );

  // A constraint may tell the usual form from the others, and a shared parameter must change alike in all sets.
  const ends = sets.map(({ label }) =>
    terms.names.map((name) => (settingFor(fit.par, label) as Named)[name]),
  );
  const usual = ends.map((end, k) => tidyForms(terms, terms.split(end), sets[k].hints).flat());
  const canTidy =
    fit.converged &&
    !(options.eq ?? options.ineq ?? options.linear) &&
    usual.every((flat) => shared.every((j) => flat[j] === usual[0][j]));
  if (canTidy && usual.some((flat, k) => differ(flat, ends[k]))) {
    limits.add(fit);
    const tidied = fitAt(usual, false);
    for (const key of Object.keys(fit.counts) as 'fn'[]) tidied.counts[key] += fit.counts[key];
    tidied.iterations += fit.iterations;
    if (tidied.converged) fit = tidied;
  }

  const [rival] = sets.flatMap(({ hints }) => hints.rivals.splice(0));
  if (rival && (options.control as Options | undefined)?.dowarn !== false) {
    const message = `The frequency ${rival.toPrecision(6)} fits about as well, which the standard errors do not show. Measure during the pause in x, or bound the frequency.`;
    fit.warnings.push({ code: 'ambiguous', message });
  }
  const onLogScale = terms.split(terms.names).map((own, k) => own[terms.list[k].logScale ?? -1]);
  const logScale = fit.names.filter((name) => onLogScale.includes(name.split('.')[0]));
  return Object.assign(
    fit,
    { origin, formula: terms.text(origin) },
    logScale.length ? { logScale } : {},
  ) as ModelFit;
}

/** `fitModel`, on an entry's `curveFit`. */
export function fitModelBy(curveFit: CurveFitter, model: unknown, options: unknown): ModelFit {
  const terms = termsOf(model, 'model');
  const { start, origin, ...shared }: Options = checkedRecord('options', options);
  if (!Number.isFinite(origin ?? 0)) mustBe('invalid-argument', 'origin', 'a finite number', origin);
  for (const key of ['jacobian', 'vectorized'])
    if (shared[key]) mustBe('invalid-argument', key, 'left out, as a model brings its own', shared[key]);
  const rows = readRows(terms, shared);
  const limits = new SharedLimits(shared);
  const sets = [...rowsByLabel(rows, shared.groups)].map(([label, rows]) => ({
    label,
    rows,
    hints: readHints(terms, { ...shared, start }, label, limits),
  }));
  // There may be two fits, and no function of the user's to record, so their one journal holds only best points.
  const call = { name: 'fitModel', par: [terms.text(0), start, origin], fn: undefined, options: shared };
  const settings = checkpointOf(shared)?.share(call).options ?? shared;
  const from = (at: number) => fitFrom(curveFit, terms, sets, at, settings, limits);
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
