// A model and its data, as the functions that solvers take.
import type { Awaitable } from '@optx/core';
import { carriedBy, carrying, type Layout, SharedLimits, zeros } from '@optx/core/toolkit';
import { readLoss } from '@optx/lsq';
import type { Settings } from './budget.js';
import { isConstrained } from './constraints.js';
import { type Data, weigh } from './data.js';
import { type Callback, type CallingConvention, ModelCalls } from './model-calls.js';
import { distancesToCurve } from './orthogonal.js';
import type { CurveSolvers, Solve, Solved, SquaresMethod } from './solvers.js';
import { run, runAsync, type Steps } from './steps.js';

/** The user's functions. */
export interface Functions extends CallingConvention {
  model: Callback;
  jacobian: Callback | undefined;
  layout: Layout;
}

/** A model with the data that it is to fit. */
export class Curve {
  readonly calls: ModelCalls;
  private readonly slopeCalls: ModelCalls | undefined;

  constructor(
    readonly functions: Functions,
    readonly data: Data,
    readonly solvers: CurveSolvers,
  ) {
    this.calls = new ModelCalls(functions.model, functions, 'model');
    // With errors in x, the residuals' derivatives are not the model's at the given x.
    if (functions.jacobian && !data.xSigma)
      this.slopeCalls = new ModelCalls(functions.jacobian, functions, 'jacobian');
  }

  /** Runs steps, and awaits them if the model is async. */
  perform<T>(steps: Steps<T>): Awaitable<T> {
    return this.functions.isAsync ? runAsync(steps) : run(steps);
  }

  /** The heights at the observations. */
  heights(p: unknown, context?: unknown): Steps<Float64Array> {
    return this.calls.heights(this.data.x, p, context, this.data.rows);
  }

  /** The weighted residuals. */
  *residuals(p: unknown, context?: unknown): Steps<Float64Array> {
    const { data, calls } = this;
    if (data.xSigma) return yield* distancesToCurve(data, (xs) => calls.heights(xs, p, context, data.rows));
    return weighMisses(data, yield* this.heights(p, context));
  }

  private *jacobian(
    calls: ModelCalls,
    p: unknown,
    context: unknown,
    limits: SharedLimits,
  ): Steps<Float64Array[]> {
    const { data, functions } = this;
    const rows = yield* calls.slopes(data.x, p, context, data.rows, functions.layout);
    for (let j = 0; j < functions.layout.size; j++) {
      // Under correlations each column costs a triangular solve. The solver would difference a column of NaN, and
      // so meets the limit itself.
      if (limits.isInterrupted()) return rows.map((row) => row.fill(NaN));
      const column = weigh(
        data,
        zeros(rows.length).map((_, i) => rows[i][j]),
      );
      for (let i = 0; i < rows.length; i++) rows[i][j] = column[i];
    }
    return rows;
  }

  /** The solver of the residuals that the options choose, unless they choose one of the sum. */
  private squaresSolver(method: unknown, settings: Settings): Solve | undefined {
    const { leastSquares, isAsync, automatic } = this.solvers;
    if (method === undefined) return isConstrained(settings) ? undefined : leastSquares;
    // Only the entry that has the automatic method knows names.
    if (automatic && method === 'leastSquares') return leastSquares;
    return (method as Partial<SquaresMethod>)[isAsync ? 'leastSquaresAsync' : 'leastSquares'] as
      | Solve
      | undefined;
  }

  /** Makes one run, by Levenberg-Marquardt's method or by a general one on the sum. */
  solve(start: unknown, { method, ...settings }: Settings): Awaitable<Solved> {
    const leastSquares = this.squaresSolver(method, settings);
    if (!leastSquares) return this.solveSum(start, { ...settings, method: method ?? this.solvers.automatic });
    const { data, functions, slopeCalls } = this;
    const residuals: Callback = (p, context) => this.perform(this.residuals(p, context));
    const carried = carriedBy(functions.model);
    carrying(
      residuals,
      data.correlation || data.xSigma
        ? carried?.unusable?.('the fit has correlated errors, or errors in x')
        : carried?.overRows(data.x, data.factors, functions.vectorized),
    );
    const limits = new SharedLimits(settings);
    if (slopeCalls)
      settings.jacobian = (p: unknown, context: unknown) =>
        this.perform(this.jacobian(slopeCalls, p, context, limits));
    return leastSquares(start, residuals, settings);
  }

  private solveSum(start: unknown, { loss: name, lossScale, ...settings }: Settings): Awaitable<Solved> {
    const loss = readLoss({ loss: name, lossScale });
    function* sumOf(residuals: Steps<Float64Array>): Steps<number> {
      return (yield* residuals).reduce((sum, r) => sum + (loss ? loss.cost(r) : r * r), 0);
    }
    const sum: Callback = (p, context) => this.perform(sumOf(this.residuals(p, context)));
    carrying(
      sum,
      carriedBy(this.functions.model)?.unusable?.(
        'the fit has constraints, or a method that takes no residuals',
      ),
    );
    const { polish, radius, geodesic, ...control } = (settings.control ?? {}) as Settings;
    return this.solvers.minimize(start, sum, { ...settings, control });
  }
}

/** Turns heights into weighted residuals, in place. */
export function weighMisses(data: Data, heights: Float64Array): Float64Array {
  const { y } = data;
  for (let i = 0; i < y.length; i++) heights[i] -= y[i];
  return weigh(data, heights);
}
