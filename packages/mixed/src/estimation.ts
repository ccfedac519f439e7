// The marginal likelihood as calls of `mle`.
import type { BlockDerivatives } from '@optx/autodiff/block';
import type { Warning } from '@optx/core';
import { flatten, pack, SharedLimits, same } from '@optx/core/toolkit';
import { type Fit, mle } from '@optx/fit';
import { approach } from './approach.js';
import { effectsAt } from './effects.js';
import { Laplace, SAME_VALUE } from './laplace.js';
import { Likelihood } from './likelihood.js';
import type { Parts } from './parts.js';
import { edgesOf, type Region, singularPlaces } from './region.js';

type Settings = Record<string, unknown>;

const maximize = mle as (start: unknown, logLik: (p: unknown) => number, options: Settings) => Fit<unknown>;

/** Options for a call of `mle` that the user should not hear of. */
const UNHEARD: Settings = { log: () => {}, onIteration: undefined };

/** Has `mle` validate its options and apply the domains, on a likelihood that ends the fit at once. */
function regionOf(start: unknown, options: Settings): Region {
  const { names, bounds } = maximize(start, () => NaN, { ...options, ...UNHEARD });
  return { names, ...bounds, domain: options.domain };
}

/** The outcome of a fit that time or the signal ended before it had a first value. `mle` takes that for a bad start. */
function interruption(start: unknown, options: Settings): Partial<Fit<unknown>> {
  const { status, reason, message, convergence } = maximize(start, () => 0, { ...options, ...UNHEARD });
  return { status, reason, message, convergence };
}

const MOST_CLIMBS = 4;

/** One call of `mle`, from `start` to `theta`. On an edge, the likelihood was evaluated at `standIn`. */
interface Climb {
  fit: Fit<unknown>;
  start: Float64Array;
  theta: Float64Array;
  standIn: Float64Array;
}

const hasWarning = ({ warnings }: Fit<unknown>, code: string): boolean =>
  warnings.some((warning) => warning.code === code);

const singular = (name: string): Warning => ({
  code: 'on-bound',
  message: `The covariance matrix is singular at ${name}, as with a correlation of ±1. The errors take that as known.`,
});

/** The steps of one call, which share its limits. */
export class Estimation {
  private readonly region: Region;
  private readonly limits: SharedLimits;
  private readonly laplace: Laplace;
  /** What ends a search for a mode. */
  private clock: SharedLimits | undefined;

  constructor(
    density: BlockDerivatives,
    parts: Parts,
    private readonly options: Settings,
  ) {
    this.region = regionOf(parts.fixed.start, options);
    this.limits = this.clock = new SharedLimits(options);
    this.laplace = new Laplace(density, parts, () => !!this.clock?.isInterrupted());
  }

  /** The fit of the estimated parameters, with the effects at its answer. */
  run(): Fit<unknown> {
    const { laplace, limits } = this;
    const { layout, start } = laplace.parts.fixed;
    let best = this.climbFrom(flatten(layout, start));
    for (let climbs = 1; climbs < MOST_CLIMBS; climbs++) {
      const again = this.betterStart(best);
      const next = again && this.climbFrom(again);
      if (!(next && next.fit.value > best.fit.value + SAME_VALUE)) break;
      best = next;
    }
    // Later profiles share the likelihood, but not this call's limits.
    this.clock = undefined;
    const { counts, iterations, seconds } = limits;
    return Object.assign(best.fit, { counts, iterations, seconds });
  }

  /** Where to climb again, if the last climb may have missed a higher point that its check could not see. */
  private betterStart({ fit, start, theta, standIn }: Climb): Float64Array | undefined {
    const { laplace, limits } = this;
    const hasRoom = limits.left('maxfeval') > 0 && limits.left('maxit') > 0 && !limits.isInterrupted();
    if (!hasRoom || !(fit.converged || fit.status === 'stalled')) return undefined;
    if (laplace.findsBetterMode(standIn)) return theta;
    // While a spread is 0 its correlation has no slope, and may be stuck with the wrong sign.
    if (same(theta, standIn) || !hasWarning(fit, 'undetermined')) return undefined;
    return theta.map((at, j) => (at === standIn[j] ? at : start[j]));
  }

  private climbFrom(naive: Float64Array): Climb {
    const { laplace, limits, options, region } = this;
    const { layout, start: par } = laplace.parts.fixed;
    this.clock = limits;
    // The approach knows nothing of the user's own constraints.
    const start =
      (options.eq ?? options.ineq ?? options.linear) ? naive : approach(laplace, region, limits, naive);
    const edges = edgesOf(region, start);
    const likelihood = new Likelihood(laplace, edges);
    const settings = this.narrowed();
    const logLik = (p: unknown): number => {
      // This clock starts after the solver's, so that the solver is out of time whenever a search for a mode is.
      if (this.clock === limits) this.clock = new SharedLimits(settings);
      return likelihood.value(flatten(layout, p));
    };
    const gr = (p: unknown): Float64Array => likelihood.gradient(flatten(layout, p));
    const fit = maximize(pack(layout, start), logLik, { ...settings, gr });
    if (fit.status === 'bad-start') {
      const message = laplace.fault || fit.message;
      Object.assign(fit, limits.isInterrupted() ? interruption(par, this.narrowed()) : { message });
    }
    limits.add(fit);
    const theta = flatten(layout, fit.par);
    const standIn = likelihood.standIn(theta);
    // The likelihood is level in a standard deviation of 0, which the solver's check may take for a freedom.
    if (fit.converged && !same(theta, standIn) && !hasWarning(fit, 'undetermined'))
      fit.warnings = fit.warnings.filter(({ code }) => code !== 'redundant-parameter');
    if (fit.converged && (options.control as Settings | undefined)?.dowarn !== false)
      for (const place of singularPlaces(edges, theta)) fit.warnings.push(singular(region.names[place]));
    return { fit: Object.assign(fit, effectsAt(laplace, theta, standIn)), start, theta, standIn };
  }

  private narrowed(): Settings {
    return { ...this.options, control: this.limits.narrow(this.options.control) };
  }
}
