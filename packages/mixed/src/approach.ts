// Brings a naive start near to the maximum, by steps that do not depend on the units of the data. A general method
// that starts with the mean far off lets a variance absorb it, and then often ends on a correlation of 1.
//
// Two steps alternate. The coefficients take Newton's step on the joint density, with the effects following. Each
// other parameter then maximises the joint density, with the effects held and the determinant's term taken as
// linear. For a variance that is the update of Fellner and Schall: Wood and Fasiolo (2017), Biometrics 73, 1071.
import { addScaled, dot, type SharedLimits, zeros } from '@optx/core/toolkit';
import type { Laplace } from './laplace.js';
import type { Mode } from './mode.js';
import { type Move, movesIn } from './moves.js';
import { partOf, withPart } from './parts.js';
import { Precision } from './precision.js';
import { type Region, within } from './region.js';

// A round that gains less log-likelihood than this has come within a standard error or so. A scale that still grows
// by the second number, in its logarithm, is on its way out of a plateau near 0.
const NEAR = 0.5;
const GROWING = 0.1;
const MOST_ROUNDS = 30;
const MOST_HALVINGS = 8;
// Along a move: the first distance that is tried, and how often it may double.
const FIRST_DISTANCE = 0.1;
const MOST_DOUBLINGS = 7;
// The distance over which a move's direction is found.
const TINY_DISTANCE = 1e-6;

/** Roughly the maximum of a function near 0: three points enclose it, and a parabola goes through them. */
function peakOf(height: (distance: number) => number, slope: number): number {
  let [a, b, c] = [0, 0, Math.sign(slope) * FIRST_DISTANCE];
  let [atA, atB, atC] = [0, 0, height(c)];
  if (!(atC > 0)) return (-slope * c * c) / (2 * (atC - slope * c)) || 0;
  for (let doublings = 0; atC > atB; doublings++) {
    if (doublings === MOST_DOUBLINGS) return c;
    [a, b, c] = [b, c, 2 * c];
    [atA, atB, atC] = [atB, atC, height(c)];
  }
  const [rise, fall] = [(atB - atA) / (b - a), (atC - atB) / (c - b)];
  const vertex = (a + b) / 2 + (((c - a) / 2) * rise) / (rise - fall);
  return height(vertex) > atB ? vertex : b;
}

class Approach {
  private value: number;
  /** The slope along each move in the last round, if that gained little. */
  private quietSlopes: number[] = [];

  constructor(
    private readonly laplace: Laplace,
    private readonly region: Region,
    private readonly limits: SharedLimits,
    public theta: Float64Array,
  ) {
    this.value = this.valueAt(theta);
  }

  run(): void {
    const { laplace } = this;
    const mode = laplace.modeAt(this.theta);
    const offsets = mode && laplace.density.offsets(mode.x);
    if (!offsets) return;
    const { coefficients, moves } = movesIn(this.region, this.theta, partOf(offsets, laplace.parts.fixed));
    for (let round = 0; round < MOST_ROUNDS && this.mayGoOn(); round++) {
      const before = this.value;
      if (coefficients.length) this.stepCoefficients(coefficients);
      const isGrowing = moves.length > 0 && this.mayGoOn() && this.stepOthers(moves);
      if (this.value - before >= NEAR) this.quietSlopes = [];
      else if (!isGrowing) return;
    }
  }

  private stepCoefficients(coefficients: number[]): void {
    const here = this.slopesHere();
    const curvature = here && this.profileCurvature(here.mode, coefficients);
    if (!curvature) return;
    const step = zeros(this.theta.length);
    const solved = curvature.solve(Float64Array.from(coefficients, (j) => here.total[j]));
    for (const [i, j] of coefficients.entries()) step[j] = solved[i];
    if (dot(step, here.total) > NEAR)
      this.climb((share) => addScaled(zeros(step.length), this.theta, share, step));
  }

  /** The factor of minus the joint density's Hessian in the coefficients, with the effects kept at their mode. */
  private profileCurvature({ x, precision }: Mode, coefficients: number[]): Precision | undefined {
    const { density, parts, isInterrupted } = this.laplace;
    const places = coefficients.map((j) => parts.fixed.places[j]);
    const [rows, columns, values]: number[][] = [[], [], []];
    const couplings: Float64Array[] = [];
    for (const [i, place] of places.entries()) {
      const column = density.hessianTimes(x, zeros(x.length).fill(1, place, place + 1));
      if (!column || isInterrupted()) return undefined;
      couplings.push(partOf(column, parts.integrated));
      const following = precision.solve(couplings[i].slice());
      for (let k = 0; k <= i; k++) {
        rows.push(i);
        columns.push(k);
        values.push(column[places[k]] + dot(couplings[k], following));
      }
    }
    const hessian = {
      rows: Int32Array.from(rows),
      columns: Int32Array.from(columns),
      values: Float64Array.from(values),
    };
    const curvature = new Precision(places.length, hessian, isInterrupted);
    return curvature.factor(hessian) ? curvature : undefined;
  }

  /** Returns whether a scale has grown much, on a slope that steepens. One that levels off may have no end. */
  private stepOthers(moves: Move[]): boolean {
    const { theta } = this;
    const { density, parts, isInterrupted } = this.laplace;
    const here = this.slopesHere();
    if (!here) return false;
    const { mode, total, joint } = here;
    const slopes: number[] = [];
    const distances = moves.map(({ to }) => {
      const [ahead, behind] = [to(theta, TINY_DISTANCE), to(theta, -TINY_DISTANCE)];
      const direction = ahead.map((at, j) => (at - behind[j]) / (2 * TINY_DISTANCE));
      const slope = dot(total, direction);
      slopes.push(slope);
      const tilt = slope - dot(joint, direction);
      const height = (distance: number): number => {
        const found = density.gradient(withPart(mode.x, parts.fixed, to(theta, distance)));
        return (found?.value ?? NaN) - mode.value + tilt * distance;
      };
      return isInterrupted() ? 0 : peakOf(height, slope);
    });
    const taken = this.climb((share) =>
      moves.reduce((from, { to }, i) => to(from, share * distances[i]), theta),
    );
    const isSteeper = slopes.map((slope, i) => !(slope <= this.quietSlopes[i]));
    this.quietSlopes = slopes;
    return moves.some(({ isScaling }, i) => isScaling && isSteeper[i] && taken * distances[i] > GROWING);
  }

  /** Goes to the first better point on a path as its length is halved. Returns the share of it that was taken. */
  private climb(path: (share: number) => Float64Array): number {
    for (let halvings = 0; halvings <= MOST_HALVINGS && this.mayGoOn(); halvings++) {
      const theta = within(path(2 ** -halvings), this.region);
      const value = this.valueAt(theta);
      if (!(value > this.value)) continue;
      [this.theta, this.value] = [theta, value];
      return 2 ** -halvings;
    }
    return 0;
  }

  private valueAt(theta: Float64Array): number {
    this.limits.counts.fn++;
    return this.laplace.valueAt(theta);
  }

  private slopesHere(): { mode: Mode; total: Float64Array; joint: Float64Array } | undefined {
    this.limits.counts.gr++;
    const slopes = this.laplace.slopesAt(this.theta);
    return slopes && { mode: this.laplace.modeAt(this.theta) as Mode, ...slopes };
  }

  /** One call is left for the main search. */
  private mayGoOn(): boolean {
    return this.limits.left('maxfeval') > 1 && !this.limits.isInterrupted();
  }
}

/** A start at least as good as `start`. Its calls are added to `limits`. */
export function approach(
  laplace: Laplace,
  region: Region,
  limits: SharedLimits,
  start: Float64Array,
): Float64Array {
  if (limits.left('maxfeval') <= 1) return start;
  const steps = new Approach(laplace, region, limits, within(start, region));
  steps.run();
  return steps.theta;
}
