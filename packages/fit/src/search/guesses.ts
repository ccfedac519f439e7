// Values to try for a parameter of unknown meaning. It may be a rate, a length or a position in x, a pure number such
// as an exponent, or a height, and the data's range suggests a few of each.
import { isList } from '@optx/core/toolkit';
import type { Data } from '../data.js';
import type { Parameters } from '../parameters.js';

const MULTIPLES = [0.01, 0.03, 0.1, 0.3, 1, 3];
const PURE_NUMBERS = [0.1, 0.5, 1, 2, 4];
const MOST_PREDICTORS = 3;
const MOST_CYCLES = 100;
// On an even grid, each gap is within this of a whole multiple of the least.
const EVEN = 1e-6;

/** `count` fractions, evenly spread between 0 and 1. */
const fractions = (count: number): number[] => Array.from({ length: count }, (_, k) => (k + 0.5) / count);
const signed = (values: number[]): number[] => values.flatMap((value) => [value, -value]);
const quantile = (sorted: Float64Array, fraction: number): number =>
  sorted[Math.floor(fraction * sorted.length)];
const spanOf = (sorted: Float64Array): number => sorted[sorted.length - 1] - sorted[0];

const numbersIn = (row: unknown): number[] =>
  typeof row === 'number'
    ? [row]
    : (isList(row) ? Array.from(row) : Object.values(row as object)).flatMap(numbersIn);

/** The values to try for each parameter. */
export class Guesses {
  /** The sorted values of each predictor that varies. */
  private readonly predictors: Float64Array[];
  private readonly groups: number[][][] = [];

  constructor(
    private readonly data: Data,
    private readonly parameters: Parameters,
  ) {
    const rows = data.x.map(numbersIn);
    this.predictors = rows[0]
      .map((_, k) => Float64Array.from(rows, (row) => row[k]).sort())
      .filter((sorted) => spanOf(sorted) > 0)
      .slice(0, MOST_PREDICTORS);
  }

  /** A position, a length and a rate that suit the data. */
  get typical(): number[] {
    return this.predictors.flatMap((x) => [
      quantile(x, 0.5),
      spanOf(x),
      1 / Math.max(-x[0], x[0] + spanOf(x)),
    ]);
  }

  /** A few values of each kind, in groups that are equally likely to hold the right one. */
  coarse(j: number): number[][] {
    this.groups[j] ??= this.groupsFor(j);
    return this.groups[j];
  }

  private groupsFor(j: number): number[][] {
    const { point, lower, upper } = this.parameters;
    const y = Float64Array.from(this.data.y).sort();
    const groups = this.predictors.flatMap((x) => [
      fractions(12).map((fraction) => quantile(x, fraction)),
      signed(MULTIPLES.map((multiple) => multiple * spanOf(x))),
      signed(MULTIPLES.map((multiple) => 1 / (multiple * spanOf(x)))),
    ]);
    groups.push(
      signed(PURE_NUMBERS),
      [1, -1, 0.1, 10, 0.01, 100].map((factor) => factor * point[j]),
      [y[0], quantile(y, 0.5), y[y.length - 1], spanOf(y), Math.log(Math.abs(quantile(y, 0.5)))],
      fractions(8).map((fraction) => lower[j] + fraction * (upper[j] - lower[j])),
    );
    return groups.map((group) => this.within(j, group)).filter((group) => group.length);
  }

  /** Close-set positions, frequencies and periods, for the narrow valleys of peaks and waves. */
  fine(j: number): number[] {
    const cycles = Math.min(this.data.y.length / 2, MOST_CYCLES);
    const values = this.predictors.slice(0, 1).flatMap((x) => {
      const frequencies = fractions(Math.ceil(3 * cycles)).map((fraction) => (fraction * cycles) / spanOf(x));
      return [
        ...frequencies.flatMap((frequency) => [frequency, 2 * Math.PI * frequency, 1 / frequency]),
        ...fractions(Math.ceil(cycles)).map((fraction) => quantile(x, fraction)),
      ];
    });
    return this.within(j, values);
  }

  /** On an even grid, frequencies that differ by whole turns between rows draw one curve. These are the lowest such. */
  unaliased(j: number, value: number): number[] {
    const [x = []] = this.predictors;
    const gaps = Array.from(x, (at, i) => at - x[i - 1]).filter((gap) => gap > 0);
    const gap = Math.min(...gaps.slice(0, MOST_CYCLES));
    if (gaps.some((other) => Math.abs(other / gap - Math.round(other / gap)) > EVEN)) return [];
    const turns = [1 / gap, (2 * Math.PI) / gap].filter((turn) => Math.abs(value) > turn / 2);
    return this.within(j, signed(turns.map((turn) => value - Math.round(value / turn) * turn)));
  }

  private within(j: number, values: number[]): number[] {
    const { lower, upper } = this.parameters;
    return [...new Set(values)].filter(
      (value) => Number.isFinite(value) && value >= lower[j] && value <= upper[j],
    );
  }
}
