// The data as the search for a start sees them, and the grids that their range suggests.
import { randomStream } from '@optx/core/toolkit';

// Enough rows to show the data's shape.
const MOST_ROWS = 600;

/** One usable observation. `factor` is the root of its weight. */
export interface Row {
  x: number;
  y: number;
  factor: number;
  /** Its place in the user's data. */
  index: number;
}

/** Observations in the order of x. */
export interface Sample {
  x: Float64Array;
  y: Float64Array;
  factors: Float64Array;
  /** The range of x, or 1 if x does not vary. */
  span: number;
  /** The usual gap between neighbouring x, before any were left out. */
  gap: number;
  /** The widest such gap. */
  pause: number;
}

/** At most a few hundred of the sorted `rows`. Uneven picks keep a wave from passing for a slower one. */
export function sampleOf(rows: readonly Row[]): Sample {
  const gaps = Float64Array.from(rows, ({ x }, i) => x - rows[Math.max(i - 1, 0)].x)
    .filter((gap) => gap > 0)
    .sort();
  const span = rows[rows.length - 1].x - rows[0].x || 1;
  const random = randomStream(1);
  const stride = rows.length / MOST_ROWS;
  const kept =
    stride > 1
      ? Array.from({ length: MOST_ROWS }, (_, k) => rows[Math.floor((k + random()) * stride)])
      : rows;
  const [x, y, factors] = (['x', 'y', 'factor'] as const).map((key) =>
    Float64Array.from(kept, (row) => row[key]),
  );
  return { x, y, factors, span, gap: gaps[gaps.length >> 1] ?? span, pause: gaps.at(-1) ?? span };
}

/** The same, with each y replaced by the median of its neighbourhood, which no lone outlier survives. */
export function withoutOutliers(sample: Sample): Sample {
  const { y } = sample;
  const medianAt = (i: number): number => {
    const from = Math.max(0, Math.min(i - 2, y.length - 5));
    const near = y.slice(from, from + 5).sort();
    return near[near.length >> 1];
  };
  return { ...sample, y: y.map((_, i) => medianAt(i)) };
}

/** From `first` up to `last`, each `ratio` times the one before. */
export function geometric(first: number, last: number, ratio: number): number[] {
  const count = Math.max(1, Math.floor(Math.log(last / first) / Math.log(ratio)) + 1 || 1);
  return Array.from({ length: count }, (_, k) => first * ratio ** k);
}

/** Each value and its negative. */
export const signed = (values: number[]): number[] => values.flatMap((value) => [value, -value]);

/** Pairs of a place and a width, such that any feature of the sorted `x` is near one in both. */
export function placesAndWidths(x: Float64Array, mostPlaces: number): [place: number, width: number][] {
  const span = x[x.length - 1] - x[0] || 1;
  return geometric(span / Math.min(2 * x.length, mostPlaces), span / 1.5, 2).flatMap((width) => {
    const pairs: [number, number][] = [[x[0], width]];
    for (const place of x) if (place - pairs[pairs.length - 1][0] >= 0.7 * width) pairs.push([place, width]);
    return pairs;
  });
}
