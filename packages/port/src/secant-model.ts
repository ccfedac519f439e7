// The model without a Hessian: a BFGS update of a Cholesky factor, Gay (1983), ACM TOMS 9, 503, and the double
// dogleg step of Dennis and Mei (1979), JOTA 28, 453.
// Departure: the first Hessian is sized by the first gradient, so that the units of f do not matter.

import { FactoredBfgs, multiplyLowerTransposed, solveLower, solveLowerTransposed } from '@optx/core/linalg';
import { type Context, copy, dot, isBlocked, type Request, zeroNonFinite, zeros } from '@optx/core/toolkit';
import { type Model, rescale, scaledLength } from './model.js';
import type { PortState } from './state.js';
import { stewartGradient } from './stewart.js';

// How far the dogleg's bend leans from the Cauchy point's share towards the Newton step.
const BIAS = 0.8;
// An update may shrink the determinant by this factor at most.
const LEAST_KEPT = 0.1;
// Of the curvature whose step would just reach the radius. Too much passes for convergence, while the radius
// guards against too little.
const FIRST_CURVATURE = 0.01;

/** The factor has the free parameters first, so that its leading block is the factor of their own Hessian. */
export class SecantModel implements Model {
  readonly gradient: Float64Array;
  readonly scale: Float64Array;
  interior = false;
  remembers = false;
  private readonly hessian: FactoredBfgs;
  /** The parameter at each place of the factor. The vectors below are in this order too. */
  private readonly order: number[] = [];
  private readonly newton: Float64Array;
  private readonly descent: Float64Array;
  private readonly work: Float64Array;
  private readonly oldGradient: Float64Array;

  constructor(
    private readonly context: Context,
    readonly state: PortState,
  ) {
    const { n } = context;
    this.gradient = zeros(n);
    this.scale = state.scale ?? zeros(n);
    this.hessian = new FactoredBfgs(n);
    this.newton = zeros(n);
    this.descent = zeros(n);
    this.work = zeros(n);
    this.oldGradient = zeros(n);
    for (let i = 0; i < n; i++) this.order.push(i);
  }

  differentiate(x: Float64Array, value: number, fresh: boolean): Request {
    const { context, gradient, work: diagonal } = this;
    copy(this.oldGradient, gradient);
    if (fresh || context.problem.options.gr || context.differences.central)
      return context.gradient(x, value, gradient);
    for (let k = 0; k < context.n; k++) diagonal[this.order[k]] = this.hessian.diagonal(k);
    return stewartGradient(context, this.state, x, value, gradient, diagonal);
  }

  reset(x: Float64Array, radius: number): void {
    const { context, gradient, scale, order } = this;
    zeroNonFinite(gradient);
    rescale(context, this.state, scale, x);
    let steepest = 0;
    for (let i = 0; i < context.n; i++) {
      if (!isBlocked(context, x, i, -gradient[i]))
        steepest = Math.max(steepest, Math.abs(gradient[i]) / scale[i]);
    }
    this.hessian.reset((k) => (((steepest || 1) * FIRST_CURVATURE) / radius) * scale[order[k]] ** 2);
    this.remembers = false;
  }

  update(x: Float64Array, step: Float64Array): void {
    const { context, gradient, oldGradient, order, hessian, work, descent: change } = this;
    zeroNonFinite(gradient);
    rescale(context, this.state, this.scale, x);
    for (let k = 0; k < context.n; k++) {
      work[k] = step[order[k]];
      change[k] = gradient[order[k]] - oldGradient[order[k]];
    }
    hessian.update(work, change, LEAST_KEPT);
    this.remembers = true;
  }

  multiply(out: Float64Array, step: Float64Array): void {
    const { order, work } = this;
    for (let k = 0; k < order.length; k++) work[k] = step[order[k]];
    this.hessian.multiply(work, work);
    for (let k = 0; k < order.length; k++) out[order[k]] = work[k];
  }

  solve(step: Float64Array, gradient: Float64Array, held: Uint8Array, radius: number): number {
    const { order, newton, hessian } = this;
    const { n } = this.context;
    const free = this.putFreeFirst(held);
    for (let k = 0; k < n; k++) newton[k] = -gradient[order[k]];
    solveLower(hessian.factor, newton);
    for (let k = free; k < n; k++) newton[k] = 0;
    const newtonSlope = dot(newton, newton);
    solveLowerTransposed(hessian.factor, newton);
    for (let k = 0; k < n; k++) step[order[k]] = newton[k];
    const length = scaledLength(this.scale, step);
    this.interior = length <= radius;
    return this.interior ? newtonSlope / 2 : this.dogleg(step, gradient, free, radius, newtonSlope, length);
  }

  /** Replaces the Newton `step`, of this slope and length, by the point where the double dogleg meets the radius. */
  private dogleg(
    step: Float64Array,
    gradient: Float64Array,
    free: number,
    radius: number,
    newtonSlope: number,
    newtonLength: number,
  ): number {
    const { order, scale, newton, descent, work } = this;
    const { n } = this.context;
    // Steepest descent in the scaled metric, of length 1.
    for (let k = 0; k < n; k++) descent[k] = k < free ? -gradient[order[k]] / scale[order[k]] : 0;
    const slope = Math.sqrt(dot(descent, descent));
    for (let k = 0; k < free; k++) descent[k] /= slope * scale[order[k]];
    multiplyLowerTransposed(work, this.hessian.factor, descent);
    const bend = dot(work, work);
    const cauchyLength = slope / bend;
    const relaxation = 1 - BIAS * (1 - (slope * cauchyLength) / newtonSlope);

    let alongNewton = 0;
    let alongDescent = 0;
    if (relaxation * newtonLength <= radius) alongNewton = radius / newtonLength;
    else if (cauchyLength >= radius || !(newtonLength < Infinity))
      alongDescent = Math.min(radius, cauchyLength);
    else {
      // The leg from the Cauchy point to the relaxed Newton point crosses the radius at this share of the way.
      const overlap = (relaxation * cauchyLength * newtonSlope) / slope;
      const outward = overlap - cauchyLength ** 2;
      const squaredLeg = (relaxation * newtonLength) ** 2 - overlap - outward;
      const spare = radius ** 2 - cauchyLength ** 2;
      const share = spare / (outward + Math.sqrt(outward ** 2 + squaredLeg * spare));
      alongNewton = share * relaxation;
      alongDescent = (1 - share) * cauchyLength;
    }
    for (let k = 0; k < n; k++)
      step[order[k]] = alongDescent * descent[k] + (alongNewton && alongNewton * newton[k]);
    const newtonFall = alongNewton && alongNewton * (1 - alongNewton / 2) * newtonSlope;
    return newtonFall + alongDescent * (slope * (1 - alongNewton) - (alongDescent * bend) / 2);
  }

  /** Reorders the factor, and returns the number of free parameters. */
  private putFreeFirst(held: Uint8Array): number {
    const { order } = this;
    let free = 0;
    for (let place = 0; place < order.length; place++) {
      const i = order[place];
      if (held[i]) continue;
      for (let k = place; k > free; k--) {
        this.hessian.exchange(k - 1);
        order[k] = order[k - 1];
      }
      order[free++] = i;
    }
    return free;
  }
}
