// Fitting again, for profiles and the bootstrap: within other bounds, with a penalty, or to a resample.
import type { Awaitable, Result } from '@optx/core';
import { clamp, mustBe, pack } from '@optx/core/toolkit';
import type { Settings } from './budget.js';
import { isConstrained, withoutConstraints } from './constraints.js';
import type { Callback } from './model-calls.js';
import { type Parameters, parametersOf } from './parameters.js';
import type { Source } from './source.js';
import { type Steps, wait } from './steps.js';
import type { Fit } from './types.js';

// An error of so many times its parameter is no guide to the length of a step.
const VAGUE = 1e4;
// A parameter that grew by less than this factor did not run away from its start.
const MOVED = 1e3;
// A parameter that ended on a bound starts this fraction of its spread from it.
const OFF_BOUND = 0.01;

/** How a fit differs from the first. */
export interface Variation {
  lower?: Float64Array;
  upper?: Float64Array;
  /** A function of `par` whose square is added to the deviance. */
  penalty?: (par: unknown) => number;
  /** How often each observation of a curve, or each term of a likelihood, counts. */
  counts?: number[];
  /** Whether one local search will do, with no check of its answer. */
  isQuick?: boolean;
}

/** The option `signal`. */
export function readSignal(given: unknown): AbortSignal | undefined {
  const signal = (given ?? undefined) as AbortSignal | undefined;
  if (signal && typeof signal.throwIfAborted !== 'function')
    mustBe('invalid-argument', 'signal', 'an AbortSignal', signal);
  return signal;
}

function appended(values: Float64Array, last: number): Float64Array {
  const all = new Float64Array(values.length + 1).fill(last);
  all.set(values);
  return all;
}

/** Makes further fits of the model and data behind a fit. */
export class Refitter {
  readonly estimate: Parameters;
  /** How large each parameter was expected to be; 0 if nothing is known. */
  readonly sizes: Float64Array;
  private readonly settings: Settings;

  constructor(
    readonly fit: Fit<unknown>,
    readonly source: Source,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.estimate = parametersOf(fit);
    // A start that is an earlier answer may have run away already, and then tells no size.
    this.sizes = source.start.map((at, j) => {
      const hasStayed = this.isOpen(j) && Math.abs(this.estimate.point[j]) < MOVED * Math.abs(at);
      return Math.min(Math.abs(at), hasStayed ? 1 : Infinity);
    });
    // These belong to the first fit alone.
    const { fixed, bdmsk, hessian, onIteration, warm, control, ...rest } = source.settings;
    this.settings = { ...rest, signal, control: { ...(control as object), trace: 0, target: undefined } };
  }

  /** Whether the data say next to nothing of an interior parameter. */
  isOpen(j: number): boolean {
    const size = Math.max(Math.abs(this.estimate.point[j]), Math.abs(this.source.start[j]));
    return this.fit.bdmsk[j] === 1 && !(Math.sqrt(this.fit.covariance[j][j]) < VAGUE * (size || Infinity));
  }

  /** Each parameter's standard error or, where it has none of use, a tenth of its size at `point`. */
  spreadsAt(point: Float64Array): Float64Array {
    return point.map((at, j) => {
      const error = this.isOpen(j) ? NaN : Math.sqrt(this.fit.covariance[j][j]);
      return error || 0.1 * (Math.max(Math.abs(at), this.sizes[j]) || 1);
    });
  }

  /** Fits from `start`. It throws the signal's reason if that has fired. */
  *solve(start: Float64Array, variation: Variation): Steps<Result<unknown>> {
    const { layout, lower, upper } = this.estimate;
    const settings = {
      ...(variation.isQuick ? this.quickSettings(start) : this.settings),
      lower: pack(layout, variation.lower ?? lower),
      upper: pack(layout, variation.upper ?? upper),
    };
    // A solver takes a parameter's size from its start, and 1e-100 is no size. The likelihood may be level there too.
    const spreads = this.spreadsAt(start);
    const inwards = start.map((at, j) => {
      const [least, most] = [(variation.lower ?? lower)[j], (variation.upper ?? upper)[j]];
      const margin = OFF_BOUND * Math.min(spreads[j], most - least);
      return this.fit.bdmsk[j] < 0 ? clamp(at, least + margin, most - margin) : at;
    });
    const result = yield* wait(this.run(pack(layout, inwards), settings, variation));
    this.signal?.throwIfAborted();
    return result;
  }

  /** The fitted function at one point, whatever the constraints say of it. */
  *valueAt(point: Float64Array): Steps<number> {
    if (!point.every(Number.isFinite)) return NaN;
    const par = pack(this.estimate.layout, point);
    const settings = { ...withoutConstraints(this.quickSettings(point)), lower: par, upper: par };
    return (yield* wait(this.run(par, settings, {}))).value;
  }

  /** The automatic method would spend most of its calls on making sure, so its first local search is named instead. */
  private quickSettings(start: Float64Array): Settings {
    const { settings, source } = this;
    const control = settings.control as Settings;
    const isAutomatic =
      (settings.method ?? source.solvers.automatic) === 'auto' && (!source.curve || isConstrained(settings));
    if (!isAutomatic) return { ...settings, control: { ...control, check: 'none' } };
    const { maximize, noise, maxSeconds } = control;
    const parscale = pack(this.estimate.layout, this.spreadsAt(start));
    return {
      ...settings,
      hess: undefined,
      method: isConstrained(settings) ? 'slsqp' : 'nlminb',
      control: { maximize, noise, maxSeconds, parscale, check: 'none' },
    };
  }

  private run(
    start: unknown,
    settings: Settings,
    { penalty, counts }: Variation,
  ): Awaitable<Result<unknown>> {
    const { curve, likelihood, weights, unit, solvers } = this.source;
    if (!likelihood) {
      const picks = counts && Float64Array.from(counts.flatMap((count, i) => Array<number>(count).fill(i)));
      const reshape = (residuals: Float64Array, par: unknown): Float64Array =>
        picks?.map((i) => residuals[i]) ?? appended(residuals, Math.sqrt(unit) * (penalty?.(par) ?? 0));
      const { hess, ...rest } = settings;
      return (curve as NonNullable<typeof curve>).solve(start, rest, penalty || picks ? reshape : undefined);
    }
    const total = likelihood.total(counts ?? weights);
    const penalized: Callback = (par, context) => {
      const added = unit * (penalty?.(par) ?? 0) ** 2;
      const value = total(par, context);
      return solvers.isAsync
        ? (value as Promise<number>).then((own) => own + added)
        : (value as number) + added;
    };
    // The user's derivatives are those of the function as it was.
    const own = penalty || counts ? { ...settings, gr: undefined, hess: undefined } : settings;
    return solvers.minimize(start, penalty ? penalized : total, own);
  }
}
