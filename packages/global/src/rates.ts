// The default weights and learning rates of CMA-ES: table 1 of Hansen's tutorial.

/** The constants of one run. */
export interface Rates {
  /** The weight of each rank. The positive ones add up to 1. */
  weights: number[];
  weightSum: number;
  /** The effective number of parents, μ_eff. */
  parents: number;
  /** c_σ and d_σ. */
  sigmaRate: number;
  damping: number;
  /** c_c, c_1 and c_μ. */
  pathRate: number;
  rankOneRate: number;
  rankMuRate: number;
  /** The expected length of a standard normal vector. */
  normalLength: number;
  /** The covariance changes so slowly at large n that its factor may lag by so many generations. */
  generationsPerFactor: number;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const effectiveCount = (weights: number[]): number => sum(weights) ** 2 / sum(weights.map((w) => w * w));

/** The default size of a generation, λ. */
export const defaultSize = (n: number): number => 4 + Math.floor(3 * Math.log(n));

/** The constants for `n` parameters and generations of `size` points. */
export function ratesFor(n: number, size: number): Rates {
  const shape = Array.from({ length: size }, (_, k) => Math.log((size + 1) / 2 / (k + 1)));
  const [better, worse] = [shape.filter((w) => w > 0), shape.filter((w) => w < 0)];
  const parents = effectiveCount(better);
  const rankOneRate = 2 / ((n + 1.3) ** 2 + parents);
  const rankMuRate = Math.min(
    1 - rankOneRate,
    (2 * (0.25 + parents - 2 + 1 / parents)) / ((n + 2) ** 2 + parents),
  );
  // The last of these keeps the covariance positive definite.
  const negativeSum = Math.min(
    1 + rankOneRate / rankMuRate,
    1 + (2 * effectiveCount(worse)) / (parents + 2),
    (1 - rankOneRate - rankMuRate) / (n * rankMuRate),
  );
  const [up, down] = [1 / sum(better), -negativeSum / sum(worse)];
  const sigmaRate = (parents + 2) / (n + parents + 5);
  return {
    weights: shape.map((w) => w * (w > 0 ? up : down)),
    weightSum: 1 - negativeSum,
    parents,
    sigmaRate,
    damping: 1 + 2 * Math.max(0, Math.sqrt((parents - 1) / (n + 1)) - 1) + sigmaRate,
    pathRate: (4 + parents / n) / (n + 4 + (2 * parents) / n),
    rankOneRate,
    rankMuRate,
    normalLength: Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)),
    generationsPerFactor: Math.ceil(1 / (10 * n * (rankOneRate + rankMuRate))),
  };
}
