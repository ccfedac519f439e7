// The values as the model sees them. A logarithm squashes the high ones, so that one diverged trial does not hide the
// differences among the good: Snelson, Rasmussen and Ghahramani (2003), "Warped Gaussian processes", NIPS 16.

/** Values with a mean of 0 and a variance of 1. */
export interface Targets {
  targets: Float64Array;
  /** The logarithm of the map's Jacobian, by which likelihoods under different maps can be compared. */
  logJacobian: number;
}

// Keeps the squares of the heights finite.
const TALLEST = 1e100;

/** How far each value is above the least, in units of the median of those that are. Some must differ. */
export function heightsOf(values: number[]): Float64Array {
  const least = Math.min(...values);
  const heights = Float64Array.from(values, (value) => value / 2 - least / 2);
  const above = heights.filter((height) => height > 0).sort();
  return heights.map((height) => Math.min(height / above[above.length >> 1], TALLEST));
}

/** The standardised log(1 + height·e^squash), which is linear in the heights when `squash` is far below 0. */
export function squashed(heights: Float64Array, squash: number): Targets {
  const n = heights.length;
  const logs = heights.map((height) => Math.log1p(height * Math.exp(squash)));
  const mean = logs.reduce((sum, each) => sum + each) / n;
  const spread = Math.sqrt(logs.reduce((sum, each) => sum + (each - mean) ** 2, 0) / n);
  // The least value sets the origin and is not counted: it would favour squashing without end.
  const logJacobian = (n - 1) * (squash - Math.log(spread)) - n * mean;
  return { targets: logs.map((each) => (each - mean) / spread), logJacobian };
}
