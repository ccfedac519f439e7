// One run of CMA-ES with active updates: Hansen (2016), "The CMA evolution strategy: a tutorial", arXiv:1604.00772.
// Cholesky's factor stands for the covariance's square root, as in Krause, Arbonès and Igel (2016), "CMA-ES with
// optimal covariance update and storage complexity", so no eigenvectors are needed.
import { cholesky } from '@optx/core/linalg';
import { addScaled, clone, dot, zeros } from '@optx/core/toolkit';
import { fold, unfold } from './fold.js';
import { normal, type Population } from './population.js';
import { type Rates, ratesFor } from './rates.js';
import type { Space } from './space.js';

/** A member of a generation: a normal draw, the step that the factor makes of it, and where that leads. */
interface Offspring {
  draw: Float64Array;
  step: Float64Array;
  coordinates: Float64Array;
}

/** A normal distribution that moves, turns and stretches towards its better samples. */
export class CovarianceAdaptation implements Population {
  private readonly rates: Rates;
  private readonly mean: Float64Array;
  private readonly covariance: Float64Array;
  private factor: Float64Array;
  private readonly sigmaPath: Float64Array;
  private readonly covariancePath: Float64Array;
  private offspring: Offspring[] = [];
  private generations = 0;
  /** The last point known to have a value. At first that is the user's start. */
  private lastDefined: Float64Array;

  constructor(
    private readonly space: Space,
    private readonly random: () => number,
    centre: Float64Array,
    private sigma: number,
    readonly size: number,
  ) {
    const { n } = space;
    this.rates = ratesFor(n, size);
    this.mean = centre.map((at, i) => unfold(at, space.lower[i], space.upper[i]));
    this.covariance = zeros(n * n).map((_, k) => (k % (n + 1) ? 0 : 1));
    this.factor = clone(this.covariance);
    this.sigmaPath = zeros(n);
    this.covariancePath = zeros(n);
    this.lastDefined = zeros(n);
  }

  ask(): Float64Array[] {
    const { n, lower, upper } = this.space;
    const { factor, mean, sigma } = this;
    this.offspring = Array.from({ length: this.size }, () => {
      const [draw, step, coordinates] = [zeros(n), zeros(n), zeros(n)];
      for (let i = 0; i < n; i++) {
        draw[i] = normal(this.random);
        for (let j = 0; j <= i; j++) step[i] += factor[i * n + j] * draw[j];
        coordinates[i] = fold(mean[i] + sigma * step[i], lower[i], upper[i]);
      }
      return { draw, step, coordinates };
    });
    return this.offspring.map(({ coordinates }) => coordinates);
  }

  tell(values: Float64Array): boolean {
    const ranked = this.rank(values);
    const step = this.recombine(ranked, 'step');
    addScaled(this.mean, this.mean, this.sigma, step);
    this.generations++;
    const isSteady = this.adaptSigma(this.recombine(ranked, 'draw'));
    this.adaptCovariance(ranked, step, isSteady);
    if (this.generations % this.rates.generationsPerFactor) return true;
    const { n } = this.space;
    const factor = clone(this.covariance);
    // Rounding can make the covariance indefinite, or overflow it, and that ends the run.
    if (cholesky(factor, n) < n || !factor.every(Number.isFinite)) return false;
    this.factor = factor;
    return this.sigma < Infinity;
  }

  /** The offspring, best first. Those with no value are ranked by how near they are to a point that has one. */
  private rank(values: Float64Array): Offspring[] {
    const { offspring, lastDefined } = this;
    const distance = (k: number): number =>
      offspring[k].coordinates.reduce((sum, at, i) => sum + (at - lastDefined[i]) ** 2, 0);
    const order = [...values.keys()].sort((a, b) =>
      Math.min(values[a], values[b]) < Infinity ? values[a] - values[b] : distance(a) - distance(b),
    );
    if (values[order[0]] < Infinity) this.lastDefined = offspring[order[0]].coordinates;
    return order.map((k) => offspring[k]);
  }

  private recombine(ranked: Offspring[], part: 'draw' | 'step'): Float64Array {
    const { weights } = this.rates;
    const sum = zeros(this.space.n);
    for (let k = 0; weights[k] > 0; k++) addScaled(sum, sum, weights[k], ranked[k][part]);
    return sum;
  }

  /** Cumulative step-size adaptation. Says whether the path is short enough for the covariance to follow it. */
  private adaptSigma(draw: Float64Array): boolean {
    const { sigmaRate, damping, parents, normalLength } = this.rates;
    const { sigmaPath: path } = this;
    const gain = Math.sqrt(sigmaRate * (2 - sigmaRate) * parents);
    for (let i = 0; i < path.length; i++) path[i] = (1 - sigmaRate) * path[i] + gain * draw[i];
    const length = Math.sqrt(dot(path, path)) / normalLength;
    this.sigma *= Math.exp(Math.min(1, (sigmaRate / damping) * (length - 1)));
    return length / Math.sqrt(1 - (1 - sigmaRate) ** (2 * this.generations)) < 1.4 + 2 / (path.length + 1);
  }

  /** The rank-one update along the path, and the rank-μ update, in which the worse half has negative weights. */
  private adaptCovariance(ranked: Offspring[], step: Float64Array, isSteady: boolean): void {
    const { pathRate, rankOneRate, rankMuRate, parents, weights, weightSum } = this.rates;
    const { covariance, covariancePath: path } = this;
    const { n } = this.space;
    const renewal = pathRate * (2 - pathRate);
    const gain = isSteady ? Math.sqrt(renewal * parents) : 0;
    for (let i = 0; i < n; i++) path[i] = (1 - pathRate) * path[i] + gain * step[i];
    const kept = 1 - rankOneRate * (isSteady ? 1 : 1 - renewal) - rankMuRate * weightSum;
    for (let k = 0; k < covariance.length; k++) covariance[k] *= kept;
    const add = (weight: number, vector: Float64Array): void => {
      for (let i = 0; i < n; i++) {
        const row = weight * vector[i];
        for (let j = 0; j <= i; j++) covariance[i * n + j] += row * vector[j];
      }
    };
    add(rankOneRate, path);
    ranked.forEach(({ draw, step }, k) => {
      add(rankMuRate * weights[k] * (weights[k] < 0 ? n / dot(draw, draw) : 1), step);
    });
  }
}
