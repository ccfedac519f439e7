// The bootstrap of whole observations (Efron, 1979). Percentiles of few observations lie too close together, so they are
// expanded as in Hesterberg (2015), The American Statistician 69, 371.
import { OptxError, type Warning } from '@optx/core';
import { flatten, isList, mustBe, pack, randomStream } from '@optx/core/toolkit';
import { normal } from '@optx/distributions';
import { readLevel, readOptions } from './options.js';
import { inShapeOf } from './parameters.js';
import { criticalValue } from './quantiles.js';
import { Refitter, readSignal } from './refit.js';
import { readFit, type Source, sourceOf } from './source.js';
import { run, runAsync, type Steps } from './steps.js';
import type { CurveFit, Fit, FitOf, Intervals } from './types.js';

/** The options of {@link bootstrap}. */
export interface BootstrapOptions {
  /** How many resamples to fit. Default 1,000. */
  samples?: number;
  /** The same seed gives the same resamples. Default 1. */
  seed?: number;
  /** A label for each row of a curve, or each term of a likelihood. Rows with one label are drawn together. */
  clusters?: ArrayLike<string | number>;
  /** The confidence level. Default 0.95. */
  level?: number;
  /** Stops the work, by throwing the signal's reason. */
  signal?: AbortSignal;
}

/** The outcome of {@link bootstrap}. */
export interface Bootstrap<P = number[]> {
  /** The standard deviations of the estimates, in the shape of `par`. */
  standardErrors: P;
  /** Their percentile intervals, in the shape of `par`. */
  intervals: Intervals<P>;
  /** The estimate from each resample that could be fitted. */
  estimates: P[];
  /** `failed-samples` says how many could not. */
  warnings: Warning[];
}

/** What is drawn as one: some observations. `size` is how many such units it stands for. */
interface Unit {
  members: number[];
  size: number;
}

function partition<T>(items: readonly T[], labelOf: (item: T) => unknown): T[][] {
  const parts = new Map<unknown, T[]>();
  for (const item of items) {
    const label = labelOf(item);
    if (!parts.get(label)?.push(item)) parts.set(label, [item]);
  }
  return [...parts.values()];
}

/** The units, in strata that each keep their size: the groups of a curve, unless there are clusters. */
function strataOf(fit: Fit<unknown>, { curve, likelihood, weights }: Source, clusters: unknown): Unit[][] {
  const refuse = (why: string): never => {
    throw new OptxError('unsupported', `bootstrap draws independent observations, but ${why}.`);
  };
  if (curve?.data.correlation)
    refuse('sigma says that these are correlated. Leave it out, and give clusters');
  if (likelihood && !(likelihood.count > 1))
    refuse('logLik gives only its total. Return a term for each observation');
  const rows = curve?.data.rows ?? Array.from({ length: likelihood?.count ?? 0 }, (_, row) => row);
  const counted = [...rows.keys()].filter((i) => weights?.[i] !== 0);
  if ((clusters ?? null) === null)
    return partition(counted, (i) => curve?.data.groups?.[i]).map((stratum) =>
      stratum.map((i) => ({ members: [i], size: weights?.[i] ?? 1 })),
    );
  const length = (fit as CurveFit<unknown>).residuals?.length ?? rows.length;
  if (!isList(clusters) || clusters.length !== length)
    mustBe('invalid-data', 'clusters', `an array of ${length} labels`, clusters);
  const labelOf = (i: number): unknown => {
    const label = clusters[rows[i]];
    const isLabel = typeof label === 'string' || Number.isFinite(label);
    return isLabel ? label : mustBe('invalid-data', `clusters[${rows[i]}]`, 'a string or a number', label);
  };
  return [partition(counted, labelOf).map((members) => ({ members, size: 1 }))];
}

const sizeOf = (stratum: Unit[]): number => Math.round(stratum.reduce((sum, { size }) => sum + size, 0));

/** Draws a stratum's units, each with a chance in proportion to its size, and tells of each one drawn. */
function draw(stratum: Unit[], random: () => number, onDraw: (unit: Unit) => void): void {
  let total = 0;
  const ends = stratum.map(({ size }) => (total += size));
  for (let left = Math.round(total); left > 0; left--) {
    const place = total * random();
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] > place) high = middle;
      else low = middle + 1;
    }
    onDraw(stratum[low]);
  }
}

/** The value below which `share` of the sorted values lie, by the rule (n + 1)·share. */
function percentile(sorted: Float64Array, share: number): number {
  const place = Math.min(Math.max((sorted.length + 1) * share - 1, 0), sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place % 1) * (above - below);
}

function deviationOf(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
  return Math.sqrt(
    values.reduce((sum, value) => sum + (value - values[0] - mean) ** 2, 0) / (values.length - 1),
  );
}

function* resample(unread: Fit<unknown>, given: unknown, canWait: boolean): Steps<Bootstrap<unknown>> {
  const fit = readFit(unread);
  const options = readOptions(given, ['samples', 'seed', 'clusters', 'level', 'signal']);
  const [samples, seed] = [options.samples ?? 1000, options.seed ?? 1] as number[];
  if (!(Number.isInteger(samples) && samples > 1))
    mustBe('invalid-argument', 'samples', 'a whole number above 1', samples);
  if (!Number.isInteger(seed)) mustBe('invalid-argument', 'seed', 'a whole number', seed);
  const level = readLevel(options.level);
  const source = sourceOf(fit, 'bootstrap', canWait);
  if (!(fit.converged || fit.reason === 'plateau'))
    throw new OptxError('invalid-argument', `bootstrap needs a fit that converged. ${fit.message}`);
  const strata = strataOf(fit, source, options.clusters);
  const units = strata.reduce((sum, stratum) => sum + sizeOf(stratum), 0);
  const df = options.clusters ? units - 1 : units - (fit.nobs - fit.df);
  if (!(df > 0))
    throw new OptxError(
      'invalid-data',
      `bootstrap has only ${units} ${options.clusters ? 'cluster' : 'observations'} to draw from. Add data.`,
    );

  const refitter = new Refitter(fit, source, readSignal(options.signal));
  const { layout, point } = refitter.estimate;
  const random = randomStream(seed);
  const estimates: Float64Array[] = [];
  for (let sample = 0; sample < samples; sample++) {
    const counts = Array<number>(source.curve?.data.rows.length ?? source.likelihood?.count ?? 0).fill(0);
    for (const stratum of strata)
      draw(stratum, random, ({ members, size }) => {
        for (const i of members) counts[i] += (source.weights?.[i] ?? 1) / size;
      });
    const result = yield* refitter.solve(point, { counts });
    // An estimate that runs away belongs in the tail, and to leave it out would shorten the interval.
    if (result.converged || result.reason === 'plateau') estimates.push(flatten(layout, result.par));
  }

  const tail = normal.cdf(-Math.sqrt(units / df) * criticalValue({ distribution: 't', df }, level));
  // Where the data leave a parameter open, each fit stays where it began, which would pass for certainty.
  const isOpen = (j: number): boolean => fit.bdmsk[j] === 1 && Number.isNaN(fit.covariance[j][j]);
  const columns = Array.from(point, (_, j) =>
    Float64Array.from(estimates, (estimate) => (isOpen(j) ? NaN : estimate[j])).sort(),
  );
  const failed = samples - estimates.length;
  const message = `${failed} of ${samples} resamples could not be fitted, and were left out.`;
  return {
    standardErrors: pack(
      layout,
      Float64Array.from(columns, (column) => (column.length ? deviationOf(column) : NaN)),
    ),
    intervals: inShapeOf(
      layout,
      columns.map((column) => [percentile(column, tail), percentile(column, 1 - tail)]),
    ) as Intervals<unknown>,
    estimates: estimates.map((estimate) => pack(layout, estimate)),
    warnings: failed ? [{ code: 'failed-samples', message }] : [],
  };
}

/** Errors and intervals from fits to seeded resamples of the rows. They do not rest on the errors being normal or equal. */
export const bootstrap = <P>(fit: FitOf<P>, options?: BootstrapOptions): Bootstrap<P> =>
  run(resample(fit, options, false)) as Bootstrap<P>;

/** The async twin of {@link bootstrap}, for a fit with an async model. */
export const bootstrapAsync = <P>(fit: FitOf<P>, options?: BootstrapOptions): Promise<Bootstrap<P>> =>
  runAsync(resample(fit, options, true)) as Promise<Bootstrap<P>>;
