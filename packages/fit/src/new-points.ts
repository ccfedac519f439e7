// What `predict` and `invert` need to know of points that were not fitted.
import { OptxError } from '@optx/core';
import { isList, mustBe, unknownName } from '@optx/core/toolkit';
import type { Curve } from './curve.js';
import { factorReader, refuseMissing } from './data.js';
import { type Source, sourceOf } from './source.js';
import type { CurveFit } from './types.js';

/** The curve behind a fit, for the public function `call`. */
export function curveOf(
  fit: CurveFit<unknown, unknown>,
  call: string,
  canWait: boolean,
): { curve: Curve; source: Source } {
  const source = sourceOf(fit, call, canWait);
  const { curve } = source;
  if (!curve)
    throw new OptxError('unsupported', `${call} needs a result of curveFit; for a likelihood, use derive.`);
  return { curve, source };
}

/** The group of each of `count` points, from the option `group`: one label, or one for each. */
export function readGroups({ data }: Curve, given: unknown, count: number): number[] | undefined {
  const { labels } = data;
  if (!labels && (given ?? null) === null) return undefined;
  if (!labels) return mustBe('invalid-argument', 'group', 'left out, as the fit has no groups', given);
  if ((given ?? null) === null || (isList(given) && given.length !== count))
    mustBe(
      'invalid-argument',
      'group',
      `a label, such as ${JSON.stringify(labels[0])}, or one for each point`,
      given,
    );
  return Array.from({ length: count }, (_, row) => {
    const label = String(isList(given) ? given[row] : given);
    return labels.includes(label)
      ? labels.indexOf(label)
      : unknownName('invalid-argument', 'group', label, labels);
  });
}

/** The variance of a new observation at each of `count` points. */
export function noiseOf(
  fit: CurveFit<unknown, unknown>,
  { weighting }: Source,
  options: Record<string, unknown>,
  count: number,
): number[] {
  const option = (weighting?.sigma ?? null) === null ? 'weights' : 'sigma';
  const fitted = weighting?.[option] ?? 1;
  const given = options[option] ?? (typeof fitted === 'number' ? fitted : undefined);
  if (given === undefined || options[option === 'sigma' ? 'weights' : 'sigma'] !== undefined) {
    throw new OptxError(
      'invalid-argument',
      `A prediction band for this fit takes the ${option} of the new observations; pass ${option}.`,
    );
  }
  const factorAt = factorReader(option, given, count);
  const unit = option === 'sigma' ? 1 : fit.scatter;
  return Array.from({ length: count }, (_, row) => (unit / factorAt(row, refuseMissing)) ** 2);
}
