// The terms of a log-likelihood.
import { isList, mustBe } from '@optx/core/toolkit';

/** Reads what `logLik` returns, and remembers what its first terms showed. */
export class Terms {
  count = NaN;
  /** The first term that was not finite at the start, in words. */
  fault: string | undefined;

  constructor(private readonly areNeeded: boolean) {}

  /** The terms themselves. */
  readonly each = (returned: unknown): Float64Array => {
    this.total(returned);
    return isList(returned)
      ? Float64Array.from(returned as number[])
      : new Float64Array(this.count).fill(NaN);
  };

  /** Their sum. */
  readonly total = (returned: unknown): number => {
    if (typeof returned === 'number' && this.areNeeded && Number.isFinite(returned))
      mustBe(
        'invalid-return',
        'logLik(p)',
        "an array with a term for each observation, for covariance: 'sandwich'",
        returned,
      );
    if (typeof returned === 'number') return returned;
    if (!isList(returned) || !returned.length)
      mustBe(
        'invalid-return',
        'logLik(p)',
        'a number, or an array with a term for each observation',
        returned,
      );
    const isFirst = Number.isNaN(this.count);
    if (isFirst) this.count = returned.length;
    if (returned.length !== this.count)
      mustBe('invalid-return', 'logLik(p)', `of length ${this.count} at every call`, returned);
    // Kahan's sum, since the standard errors come from small differences of the total.
    let sum = 0;
    let lost = 0;
    for (let row = 0; row < returned.length; row++) {
      const term = returned[row];
      if (typeof term !== 'number') mustBe('invalid-return', `logLik(p)[${row}]`, 'a number', term);
      if (isFirst && !Number.isFinite(term)) this.fault ??= `logLik is ${term} for row ${row}`;
      const next = sum + (term - lost);
      lost = next - sum - (term - lost);
      sum = next;
    }
    return sum;
  };
}
