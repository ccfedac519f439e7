// A strictly convex quadratic program, by the dual active-set method of Goldfarb and Idnani (1983), Math. Prog. 27, 1.
// With the inverse Hessian as J·Jᵀ and the active normals as N, it keeps Jᵀ·N = [R; 0] with R upper triangular.
// Departures: it starts from a guess at the active set, and adds a constraint by one reflection.
import { axpy, dot } from '@optx/core/linalg';
import { zeros } from '@optx/core/toolkit';
import type { Basis } from './basis.js';

/** The constraint normal·d + offset = 0, or ≥ 0. A bound is a normal with one entry, and costs no more than that. */
export interface Row {
  /** Where the normal has entries, and what they are. */
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
  offset: number;
  isEquality: boolean;
  /** A miss of this much is no miss. */
  slack: number;
}

// A normal with less than this share outside the active ones' span depends on them: differenced normals
// agree no better. Such a constraint is redundant if it misses by no more than the error that this implies.
const DEPENDENT = 1e-7;
const REDUNDANT = 1e-6;
const ROUNDING = 1e-13;

function product({ columns, values }: Row, vector: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < columns.length; k++) sum += values[k] * vector[columns[k]];
  return sum;
}

const length = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** Minimises gradient·d + ½·dᵀ·(J·Jᵀ)⁻¹·d under the rows. */
export class QuadraticProgram {
  /** The solution. */
  readonly step: Float64Array;
  /** One for each row. */
  readonly multipliers: Float64Array;
  /** The active rows, in the order of R's columns. */
  readonly active: number[] = [];
  /** The step in the basis J. */
  private readonly coordinates: Float64Array;
  private readonly triangle: Float64Array[] = [];
  /** 1 for a row that is active or redundant. */
  private readonly isMet: Uint8Array;
  private redundant: number[] = [];
  /** The length of Jᵀ·normal, which no rotation changes; 0 until it is needed. */
  private readonly lengths: Float64Array;

  /** `basis` is J. Its columns are rotated in place, which leaves J·Jᵀ as it is. */
  constructor(
    private readonly basis: Basis,
    private readonly gradient: Float64Array,
    readonly rows: Row[],
    private readonly isInterrupted: () => boolean,
  ) {
    [this.step, this.coordinates] = [zeros(gradient.length), zeros(gradient.length)];
    [this.multipliers, this.lengths] = [zeros(rows.length), zeros(rows.length)];
    this.isMet = new Uint8Array(rows.length);
  }

  /** Solves from the present active set and these further rows. Returns false if the rows are inconsistent. */
  solve(guess: number[] = []): boolean {
    for (const i of guess) {
      if (this.isInterrupted()) return false;
      const image = this.imageOf(i);
      if (!this.isDependent(i, image)) this.add(i, image, this.basis.combine(image, this.active.length));
    }
    this.forgetRedundant();
    for (let worst = this.solveOnActiveSet(); worst >= 0; worst = this.solveOnActiveSet()) this.drop(worst);
    // The method ends in theory; the limit is for rounding, which can make it cycle.
    for (let steps = 0, isFresh = true; steps < 5 * this.rows.length + 10 && !this.isInterrupted(); steps++) {
      const violated = this.mostViolated();
      if (violated < 0 && isFresh) return this.step.every(Number.isFinite);
      // Cancellation lets the step drift off the active constraints, so the last one is computed afresh.
      isFresh = violated < 0;
      if (isFresh) this.solveOnActiveSet();
      else if (!this.satisfy(violated)) break;
    }
    return false;
  }

  /** The Hessian times the step, by the conditions that make it the solution. */
  hessianTimesStep(): Float64Array {
    const image = this.gradient.map((slope) => -slope);
    for (const i of this.active) {
      const { columns, values } = this.rows[i];
      for (let k = 0; k < columns.length; k++) image[columns[k]] += this.multipliers[i] * values[k];
    }
    return image;
  }

  /** Jᵀ·normal. */
  private imageOf(i: number): Float64Array {
    const image = zeros(this.step.length);
    for (let k = 0; k < image.length; k++) image[k] = product(this.rows[i], this.basis.columns[k]);
    this.lengths[i] = length(image);
    return image;
  }

  private isDependent(i: number, image: Float64Array): boolean {
    return !(length(image.subarray(this.active.length)) > DEPENDENT * this.lengths[i]);
  }

  /** R⁻¹ times the leading part of `image`. */
  private backSubstitute(image: Float64Array): Float64Array {
    const weights = image.slice(0, this.active.length);
    for (let k = weights.length - 1; k >= 0; k--) {
      const column = this.triangle[k];
      weights[k] /= column[k];
      for (let l = 0, weight = weights[k]; l < k; l++) weights[l] -= weight * column[l];
    }
    return weights;
  }

  /** Solves with the active rows as equalities. Returns the place of the one that most wants to leave, or -1. */
  private solveOnActiveSet(): number {
    const { active, basis, coordinates, rows, triangle } = this;
    const slopes = zeros(coordinates.length);
    for (let k = 0; k < slopes.length; k++) {
      slopes[k] = dot(basis.columns[k], this.gradient);
      if (k < active.length) {
        const known = dot(triangle[k].subarray(0, k), coordinates);
        coordinates[k] = -(rows[active[k]].offset + known) / triangle[k][k];
        slopes[k] += coordinates[k];
      } else coordinates[k] = -slopes[k];
    }
    this.step.set(this.basis.combine(coordinates, 0));
    let [worst, lowest] = [-1, 0];
    this.backSubstitute(slopes).forEach((multiplier, k) => {
      const i = active[k];
      this.multipliers[i] = rows[i].isEquality ? multiplier : Math.max(multiplier, 0);
      const pull = multiplier * this.lengths[i];
      if (!rows[i].isEquality && pull < lowest) [worst, lowest] = [k, pull];
    });
    return worst;
  }

  private mostViolated(): number {
    const { rows, lengths, isMet, step } = this;
    let [worst, furthest] = [-1, ROUNDING * length(this.coordinates)];
    for (let i = 0; i < rows.length; i++) {
      if (isMet[i]) continue;
      const residual = product(rows[i], step) + rows[i].offset;
      const miss = rows[i].isEquality ? Math.abs(residual) : -residual;
      if (miss > 0 && !lengths[i]) this.imageOf(i);
      if (miss > furthest * lengths[i]) [worst, furthest] = [i, miss / lengths[i]];
    }
    return worst;
  }

  /** Moves until row `i` holds, dropping each inequality whose multiplier reaches 0 on the way. */
  private satisfy(i: number): boolean {
    const { active, rows, multipliers, coordinates } = this;
    const row = rows[i];
    const sign = -Math.sign(product(row, this.step) + row.offset);
    for (;;) {
      const image = this.imageOf(i);
      const free = image.subarray(active.length);
      const miss = Math.abs(product(row, this.step) + row.offset);
      const isDependent = this.isDependent(i, image);
      const error = row.slack + REDUNDANT * (Math.abs(row.offset) + this.lengths[i] * length(coordinates));
      if (isDependent && multipliers[i] === 0 && miss <= error) {
        this.redundant.push(i);
        this.isMet[i] = 1;
        return true;
      }
      const weights = this.backSubstitute(image);
      let [distance, leaving] = [isDependent ? Infinity : miss / dot(free, free), -1];
      for (let k = 0; k < active.length; k++) {
        if (rows[active[k]].isEquality || !(sign * weights[k] > 0)) continue;
        const limit = multipliers[active[k]] / (sign * weights[k]);
        if (limit < distance) [distance, leaving] = [limit, k];
      }
      if (!(distance < Infinity)) return false;
      const direction = this.basis.combine(image, active.length);
      if (!isDependent) {
        axpy(this.step, sign * distance, direction);
        axpy(coordinates.subarray(active.length), sign * distance, free);
      }
      multipliers[i] += sign * distance;
      for (let k = 0; k < active.length; k++) multipliers[active[k]] -= sign * distance * weights[k];
      if (leaving < 0) {
        this.add(i, image, direction);
        return true;
      }
      this.drop(leaving);
    }
  }

  /** Reflects the free columns of J so that only the first is not orthogonal to row `i`. It spoils its arguments. */
  private add(i: number, image: Float64Array, direction: Float64Array): void {
    const { basis } = this;
    const first = this.active.length;
    const lead = basis.columns[first];
    const mirror = image.subarray(first);
    const pivot = mirror[0] > 0 ? -length(mirror) : length(mirror);
    mirror[0] -= pivot;
    const factor = 1 / (pivot * mirror[0]);
    for (let j = 0; j < direction.length; j++) direction[j] = factor * (direction[j] - pivot * lead[j]);
    basis.spread(image, first, direction);
    const free = this.coordinates.subarray(first);
    axpy(free, factor * dot(mirror, free), mirror);
    image[first] = pivot;
    this.triangle.push(image);
    this.active.push(i);
    this.isMet[i] = 1;
  }

  /** Removes a column of R, and rotates the later ones back into a triangle. */
  private drop(place: number): void {
    const { triangle, basis } = this;
    const [i] = this.active.splice(place, 1);
    this.multipliers[i] = this.isMet[i] = 0;
    this.forgetRedundant();
    triangle.splice(place, 1);
    for (let k = place; k < triangle.length; k++) {
      const radius = Math.hypot(triangle[k][k], triangle[k][k + 1]);
      const [cosine, sine] = [triangle[k][k] / radius, triangle[k][k + 1] / radius];
      for (let l = k; l <= triangle.length; l++) {
        const column = triangle[l] ?? this.coordinates;
        const first = column[k];
        column[k] = cosine * first + sine * column[k + 1];
        column[k + 1] = cosine * column[k + 1] - sine * first;
      }
      basis.rotate(k, cosine, sine);
    }
  }

  private forgetRedundant(): void {
    for (const i of this.redundant) this.isMet[i] = 0;
    this.redundant = [];
  }
}
