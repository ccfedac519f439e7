import { dot } from '@optx/core/toolkit';
import type { Region } from './region.js';
import type { Observation, Surface } from './surface.js';

// In radii: the distance at which a draw has half its weight.
const HALF_WEIGHT = 1.3;
// Only so many repeated draws are remembered, as the noise may change with the value.
const REMEMBERED_PAIRS = 7;

/** The draws so far, and what they say about the noise. */
export class Draws {
  private readonly points: Float64Array[] = [];
  private readonly values: number[] = [];
  /** The variance that each of the latest pairs of draws shows. */
  private variances: number[] = [];
  private scatter: number | undefined = undefined;

  /** The standard deviation of a draw near the centre, in the solver's units. */
  get noise(): number {
    return Math.sqrt(this.variances.reduce((sum, variance) => sum + variance, 0) / this.variances.length);
  }

  /** The best estimate of that: from the scatter about a surface that fits, or else from the repeated draws. */
  get measuredNoise(): number {
    return this.scatter ?? this.noise;
  }

  /** By how much the scatter about a surface clearly exceeds the noise, in variance. Both are only estimates. */
  misfitOf({ variance, freedom }: Surface): number {
    return freedom > 0
      ? variance - this.noise ** 2 * (1 + Math.sqrt(8 / this.variances.length + 8 / freedom))
      : 0;
  }

  /** Notes the scatter about a surface, if it fits and rests on more draws than the pairs do. */
  learnFrom(surface: Surface): void {
    const isWellKnown = surface.freedom > 2 * this.variances.length;
    this.scatter = isWellKnown && this.misfitOf(surface) <= 0 ? Math.sqrt(surface.variance) : undefined;
  }

  add(x: Float64Array, value: number): void {
    if (value === Infinity) return;
    this.points.push(x);
    this.values.push(value);
  }

  /** Adds two draws at one point, which measure the noise. */
  addPair(x: Float64Array, first: number, second: number): void {
    this.add(x, first);
    this.add(x, second);
    if (first + second < Infinity)
      this.variances = [...this.variances, (first - second) ** 2 / 2].slice(-REMEMBERED_PAIRS);
  }

  /** The latest draws in and around the region, weighted by their nearness. */
  around(region: Region, most: number): Observation[] {
    const observations: Observation[] = [];
    for (let k = this.points.length - 1; k >= Math.max(this.points.length - most, 0); k--) {
      const u = region.coordinatesOf(this.points[k]);
      const weight = 1 / (1 + (dot(u, u) / HALF_WEIGHT ** 2) ** 6);
      if (weight > 1e-4) observations.push({ u, value: this.values[k], weight });
    }
    return observations;
  }
}
