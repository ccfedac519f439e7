// The view that turns to finite differences for any derivative that the oracle lacks.
import type { Context, Oracle } from '../contract/context.js';
import type { Request, Routine } from '../contract/requests.js';
import { useCentralDifferences } from '../derivatives/cache.js';
import { differenceGradient } from '../derivatives/gradient.js';
import { derivativesAt } from '../derivatives/hessian.js';
import type { Evaluator } from '../evaluate/evaluator.js';
import { firstContext, View } from './view.js';

/** Its members are documented in {@link Context}. */
export class DifferencingView extends View {
  override gradient(x: Float64Array, value: number, out: Float64Array, curvature?: Float64Array): Request {
    return this.oracle.gradient?.(this, x, value, out) ?? differenceGradient(this, x, value, out, curvature);
  }

  override refineGradient(): boolean {
    // A named approximation as `gr` keeps its own steps.
    const isNamed = !!this.oracle.gradient && typeof this.problem.options.gr === 'object';
    return !this.exactGradient && !isNamed && useCentralDifferences(this);
  }

  override derivatives(
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian: Float64Array,
  ): Routine {
    return derivativesAt(this, x, value, gradient, hessian);
  }
}

/** The first context of a solve. */
export const createContext = (
  evaluator: Evaluator,
  oracle: Oracle,
  differenceStep?: number,
  tolerance?: number,
): Context => firstContext(DifferencingView, evaluator, oracle, differenceStep, tolerance);
