// The model of NEWUOA and BOBYQA. Its points are too few to fix a quadratic, so each update takes up
// the freedom by changing the Hessian least in the Frobenius norm: Powell (2004), Math. Prog. 100, 183.
import { axpy, dot } from '@optx/core/linalg';
import { EVIDENCE, Interpolation, type Sample } from './interpolation.js';
import { type Candidate, InverseSystem } from './inverse-system.js';
import { change, type Quadratic, zeroRows } from './quadratic.js';

// Rounding in H grows as the sixth power of the base point's distance over the length of a step.
// The base moves to the best point when the square of that ratio passes this (section 7 of NEWUOA).
const FARTHEST_BASE_SQUARED = 1e3;
// A model whose squared gradient is this many times the plain interpolant's has too large a Hessian.
const INFLATED_GRADIENT = 10;

/** An interpolation of m points, between n + 2 and (n + 1)(n + 2)/2, that is updated in O(m²). */
export class LeastChange extends Interpolation {
  readonly model: Quadratic;
  private readonly inverse: InverseSystem;
  /** The Hessian is `explicit` plus Σ weightⱼ·yⱼyⱼᵀ, so that an update changes only m weights. */
  private readonly explicit: Float64Array[];
  private readonly weights: Float64Array;
  private inflatedInARow = 0;
  private considered?: { step: Float64Array; candidate: Candidate };

  /** The interpolant whose Hessian is nearest to `hessian` (or to 0); undefined if the points do not allow one. */
  static through(sample: Sample, hessian?: Float64Array): LeastChange | undefined {
    const interpolation = new LeastChange(sample, hessian);
    return interpolation.inverse.isPoised ? interpolation : undefined;
  }

  private constructor(sample: Sample, hessian?: Float64Array) {
    super(sample);
    const n = sample.offsets[0].length;
    this.inverse = new InverseSystem(sample.offsets.map((offset) => offset.slice()));
    this.explicit = zeroRows(n, n);
    this.weights = new Float64Array(sample.values.length);
    this.model = {
      gradient: new Float64Array(n),
      times: (out, v) => {
        for (let i = 0; i < n; i++) out[i] = dot(this.explicit[i], v);
        return this.addImplicit(out, this.weights, v);
      },
    };
    if (hessian) for (let i = 0; i < n; i++) this.explicit[i].set(hessian.subarray(i * n, (i + 1) * n));
    const misfits = this.values.map((value, j) => value - this.lowest - change(this.model, this.offsets[j]));
    this.add(1, this.interpolant(misfits));
  }

  lagrange(point: number): Quadratic & { weights: Float64Array } {
    const baseGradient = this.model.gradient.map((_, i) => this.inverse.xi[i][point]);
    return this.aboutBest(baseGradient, this.inverse.omegaColumn(point));
  }

  denominators(step: Float64Array): Float64Array {
    const { lagrangeValues, beta } = this.consider(step);
    return lagrangeValues.map((tau, j) => {
      const sigma = this.inverse.alpha(j) * beta + tau ** 2;
      // In exact arithmetic neither α nor β is negative (section 5 of BOBYQA).
      return sigma > tau ** 2 / 2 ? sigma : 0;
    });
  }

  tolerates(_farPoint: number, _radius: number, tolerance: number): boolean {
    // Equation 7.7 of NEWUOA, whose bound is a quarter of the model's rise over the radius.
    return this.recentError <= tolerance / 4;
  }

  override replace(point: number, step: Float64Array, value: number): void {
    super.replace(point, step, value);
    this.considered = undefined;
    this.forgetInflatedHessian();
  }

  protected refit(point: number, step: Float64Array, error: number): void {
    const { points } = this.inverse;
    this.inverse.update(point, this.consider(step));
    this.makeExplicit(point);
    const centre = points[this.best].slice();
    points[point].set(centre);
    axpy(points[point], 1, step);
    const correction = this.lagrange(point);
    // `lagrange` is about the best point, which has just moved if it was the one replaced.
    if (point === this.best) axpy(correction.gradient, -1, correction.times(centre, step));
    this.add(error, correction);
  }

  protected recentre(step: Float64Array): void {
    axpy(this.model.gradient, 1, this.model.times(new Float64Array(step.length), step));
  }

  private consider(step: Float64Array): Candidate {
    if (this.considered?.step !== step) {
      const centre = this.inverse.points[this.best];
      if (dot(centre, centre) > FARTHEST_BASE_SQUARED * dot(step, step)) {
        for (let j = 0; j < this.weights.length; j++) this.makeExplicit(j);
        this.inverse.moveBase(centre.slice());
      }
      this.considered = { step, candidate: this.inverse.consider(this.best, step) };
    }
    return this.considered.candidate;
  }

  /** Least change is slow to shed a Hessian learnt where f was far larger, so start afresh (section 8). */
  private forgetInflatedHessian(): void {
    const fresh = this.interpolant(this.values.map((value) => value - this.lowest));
    const { gradient } = this.model;
    const isInflated = dot(gradient, gradient) > INFLATED_GRADIENT * dot(fresh.gradient, fresh.gradient);
    this.inflatedInARow = isInflated ? this.inflatedInARow + 1 : 0;
    if (this.inflatedInARow < EVIDENCE) return;
    this.inflatedInARow = 0;
    for (const row of this.explicit) row.fill(0);
    this.weights.set(fresh.weights);
    gradient.set(fresh.gradient);
  }

  /** The quadratic of least Frobenius norm that takes these values. */
  private interpolant(values: Float64Array) {
    const baseGradient = this.model.gradient.map((_, i) => dot(this.inverse.xi[i], values));
    return this.aboutBest(baseGradient, this.inverse.omegaTimes(values));
  }

  private aboutBest(
    baseGradient: Float64Array,
    weights: Float64Array,
  ): Quadratic & { weights: Float64Array } {
    return {
      weights,
      gradient: this.addImplicit(baseGradient, weights, this.inverse.points[this.best]),
      times: (out, v) => this.addImplicit(out.fill(0), weights, v),
    };
  }

  private add(factor: number, term: { gradient: Float64Array; weights: Float64Array }): void {
    axpy(this.model.gradient, factor, term.gradient);
    axpy(this.weights, factor, term.weights);
  }

  private addImplicit(out: Float64Array, weights: Float64Array, v: Float64Array): Float64Array {
    const { points } = this.inverse;
    for (let j = 0; j < weights.length; j++) axpy(out, weights[j] * dot(points[j], v), points[j]);
    return out;
  }

  /** Moves a point's share of the Hessian to the explicit part, before that point changes. */
  private makeExplicit(point: number): void {
    const y = this.inverse.points[point];
    for (let i = 0; i < y.length; i++) axpy(this.explicit[i], this.weights[point] * y[i], y);
    this.weights[point] = 0;
  }
}
