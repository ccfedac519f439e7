/** A distribution with the parameters `P`. Each function gives NaN for parameters outside their range. */
export interface Distribution<P extends unknown[]> {
  /** The logarithm of the density, or of a count's probability; −Infinity where there is none. */
  logDensity(x: number, ...parameters: P): number;
  /** The chance of `x` or less. */
  cdf(x: number, ...parameters: P): number;
  /** Its logarithm: the term of an observation that is known only to be at most `x`. */
  logCdf(x: number, ...parameters: P): number;
  /** The logarithm of the chance of more than `x`: the term of a time that is censored at `x`. */
  logSurvival(x: number, ...parameters: P): number;
  /** The least x whose `cdf` reaches `p`. */
  quantile(p: number, ...parameters: P): number;
}

/** A parameter that must be above 0, or NaN. */
export const positive = (value: number): number => (value > 0 ? value : NaN);

/** The log density outside the support, given a number that is NaN if a parameter is. */
export const impossible = (check: number): number => (Number.isNaN(check) ? NaN : -Infinity);

/** power·log(0), where a power of 0 gives 0: a density's factor at the edge of its support. */
export const atEdge = (power: number): number => (power === 0 ? 0 : power * -Infinity);
