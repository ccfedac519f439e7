// A log-likelihood as the function that solvers take: the weighted sum of its terms.
import type { Awaitable } from '@optx/core';
import { type Carried, carriedBy, carrying, derivativesBehind, isList, mustBe } from '@optx/core/toolkit';
import type { Callback } from './model-calls.js';

/** How often each term counts. Absent: once. */
export type Weights = ArrayLike<number> | undefined;

/** The derivatives of a list are those of its plain sum. These have the gradient of the weighted sum instead. */
const weighted = (carried: Carried, weights: ArrayLike<number>): Carried => ({
  ...carried,
  complete(options, role, setting) {
    const exact = derivativesBehind(carried.complete(options, role, setting).gr);
    return exact ? { ...options, gr: (p: unknown) => exact.gradient(p, weights) } : options;
  },
});

/** Calls `logLik` and reads what it returns. It remembers what the first terms showed. */
export class Likelihood {
  /** How many terms there are; NaN if it gives only its total. */
  count = NaN;
  /** The first term that was not finite at the start, in words. */
  fault: string | undefined;

  constructor(
    private readonly logLik: Callback,
    private readonly isAsync: boolean,
    /** The option that needs terms, if one does. */
    private readonly needsTerms: string | undefined,
    /** Brings a point back into the domain. */
    private readonly repair: (p: unknown) => unknown,
  ) {}

  /** What `read` makes of the value at `p`. */
  call<T>(p: unknown, context: unknown, read: (returned: unknown) => T): Awaitable<T> {
    const { logLik, repair } = this;
    return this.isAsync ? (async () => read(await logLik(repair(p), context)))() : read(logLik(repair(p)));
  }

  /** The function to maximise. */
  total(weights: Weights): Callback {
    const carried = carriedBy(this.logLik);
    return carrying(
      (p, context) => this.call(p, context, (returned) => this.sum(returned, weights)),
      carried && weights ? weighted(carried, weights) : carried,
    );
  }

  private sum(returned: unknown, weights: Weights): number {
    if (typeof returned === 'number' && !(this.needsTerms && Number.isFinite(returned))) return returned;
    if (!isList(returned) || !returned.length) {
      const terms = 'an array with a term for each observation';
      const expected = this.needsTerms ? `${terms}, for ${this.needsTerms}` : `a number, or ${terms}`;
      mustBe('invalid-return', 'logLik(p)', expected, returned);
    }
    const isFirst = Number.isNaN(this.count);
    if (isFirst) this.count = weights?.length ?? returned.length;
    if (returned.length !== this.count)
      mustBe(
        'invalid-return',
        'logLik(p)',
        `of length ${this.count}${weights ? ', like weights' : ' at every call'}`,
        returned,
      );
    // Kahan's sum, since the standard errors come from small differences of the total.
    let sum = 0;
    let lost = 0;
    for (let row = 0; row < returned.length; row++) {
      const given = returned[row];
      if (typeof given !== 'number') mustBe('invalid-return', `logLik(p)[${row}]`, 'a number', given);
      const term = weights ? weights[row] && weights[row] * given : given;
      if (isFirst && !Number.isFinite(term)) this.fault ??= `logLik is ${term} for row ${row}`;
      const next = sum + (term - lost);
      lost = next - sum - (term - lost);
      sum = next;
    }
    return sum;
  }
}
