// A model and its data, as the functions that solvers take.
import type { Awaitable } from '@optx/core';
import { carriedBy, carrying, flatten, type Layout, pack, SharedLimits, zeros } from '@optx/core/toolkit';
import { readLoss } from '@optx/lsq';
import type { Settings } from './budget.js';
import { isConstrained } from './constraints.js';
import { type Data, weigh } from './data.js';
import type { Grouping } from './groups.js';
import { type Callback, type CallingConvention, ModelCalls } from './model-calls.js';
import { distancesToCurve } from './orthogonal.js';
import type { CurveSolvers, Solve, Solved, SquaresMethod } from './solvers.js';
import { run, runAsync, type Steps } from './steps.js';

/** The user's functions. */
export interface Functions extends CallingConvention {
  model: Callback;
  jacobian: Callback | undefined;
  layout: Layout;
  grouping?: Grouping;
}

/** The observations of one group, for which the model is called together. */
export interface Batch {
  group: number;
  /** Their places among all observations, their predictors, and their rows in the user's data. */
  members: number[];
  xs: unknown[];
  rows: number[];
  /** The flat indices of the group's parameters, in the order in which the model has them. */
  places: number[];
}

/** Turns the residuals into those of another problem. */
export type Reshape = (residuals: Float64Array, p: unknown) => Float64Array;

/** A model with the data that it is to fit. */
export class Curve {
  readonly calls: ModelCalls;
  /** Empty if there are no groups. */
  readonly batches: Batch[];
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
    this.batches = this.batchesOf(data.x, data.groups, data.rows);
  }

  private batchesOf(xs: readonly unknown[], groups: number[] | undefined, rows?: number[]): Batch[] {
    const { grouping, layout } = this.functions;
    if (!grouping || !groups) return [];
    const indices = pack(
      layout,
      zeros(layout.size).map((_, j) => j),
    );
    return [...new Set(groups)].map((group) => {
      const members = [...groups.keys()].filter((i) => groups[i] === group);
      const places = [...flatten(grouping.layout, grouping.parOf(indices, group))];
      return {
        group,
        members,
        places,
        xs: members.map((i) => xs[i]),
        rows: members.map((i) => rows?.[i] ?? i),
      };
    });
  }

  /** Runs steps, and awaits them if the model is async. */
  perform<T>(steps: Steps<T>): Awaitable<T> {
    return this.functions.isAsync ? runAsync(steps) : run(steps);
  }

  /** The heights at the observations. */
  heights(p: unknown, context?: unknown): Steps<Float64Array> {
    return this.heightsAt(this.data.x, this.data.groups, p, context, this.data.rows);
  }

  /** The heights at any points. Errors call them by the numbers in `rows`. */
  *heightsAt(
    xs: readonly unknown[],
    groups: number[] | undefined,
    p: unknown,
    context?: unknown,
    rows?: number[],
  ): Steps<Float64Array> {
    const { calls, functions, data } = this;
    const { grouping } = functions;
    if (!grouping) return yield* calls.heights(xs, p, context, rows);
    const all = zeros(xs.length);
    for (const batch of xs === data.x ? this.batches : this.batchesOf(xs, groups, rows)) {
      const own = yield* calls.heights(batch.xs, grouping.parOf(p, batch.group), context, batch.rows);
      for (const [k, i] of batch.members.entries()) all[i] = own[k];
    }
    return all;
  }

  /** The rows of the model's Jacobian. */
  private *slopes(calls: ModelCalls, p: unknown, context: unknown): Steps<Float64Array[]> {
    const { data, functions } = this;
    const { grouping, layout } = functions;
    if (!grouping) return yield* calls.slopes(data.x, p, context, data.rows, layout);
    const all = data.x.map(() => zeros(layout.size));
    for (const { group, members, xs, rows, places } of this.batches) {
      const own = yield* calls.slopes(xs, grouping.parOf(p, group), context, rows, grouping.layout);
      for (const [k, i] of members.entries()) for (const [l, j] of places.entries()) all[i][j] = own[k][l];
    }
    return all;
  }

  /** The weighted residuals. */
  *residuals(p: unknown, context?: unknown): Steps<Float64Array> {
    const { data } = this;
    if (data.xSigma)
      return yield* distancesToCurve(data, (xs) => this.heightsAt(xs, data.groups, p, context, data.rows));
    return weighMisses(data, yield* this.heights(p, context));
  }

  private *jacobian(
    calls: ModelCalls,
    p: unknown,
    context: unknown,
    limits: SharedLimits,
  ): Steps<Float64Array[]> {
    const { data, functions } = this;
    const rows = yield* this.slopes(calls, p, context);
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
  solve(start: unknown, { method, ...settings }: Settings, reshape?: Reshape): Awaitable<Solved> {
    const { data, functions, slopeCalls } = this;
    const curve = this;
    function* residualsAt(p: unknown, context: unknown): Steps<Float64Array> {
      const residuals = yield* curve.residuals(p, context);
      return reshape?.(residuals, p) ?? residuals;
    }
    const leastSquares = this.squaresSolver(method, settings);
    if (!leastSquares)
      return this.solveSum(start, residualsAt, { ...settings, method: method ?? this.solvers.automatic });
    const residuals: Callback = (p, context) => this.perform(residualsAt(p, context));
    if (reshape) return leastSquares(start, residuals, settings);
    const carried = carriedBy(functions.model);
    carrying(
      residuals,
      data.correlation || data.xSigma || functions.grouping
        ? carried?.unusable?.('the fit has groups, correlated errors, or errors in x')
        : carried?.overRows(data.x, data.factors, functions.vectorized),
    );
    const limits = new SharedLimits(settings);
    if (slopeCalls)
      settings.jacobian = (p: unknown, context: unknown) =>
        this.perform(this.jacobian(slopeCalls, p, context, limits));
    return leastSquares(start, residuals, settings);
  }

  private solveSum(
    start: unknown,
    residualsAt: (p: unknown, context: unknown) => Steps<Float64Array>,
    { loss: name, lossScale, ...settings }: Settings,
  ): Awaitable<Solved> {
    const loss = readLoss({ loss: name, lossScale });
    function* sumOf(residuals: Steps<Float64Array>): Steps<number> {
      return (yield* residuals).reduce((sum, r) => sum + (loss ? loss.cost(r) : r * r), 0);
    }
    const sum: Callback = (p, context) => this.perform(sumOf(residualsAt(p, context)));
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
