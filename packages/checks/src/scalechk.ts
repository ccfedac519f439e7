import type { Box, Par } from '@optx/core';
import { type Context, toolContext } from '@optx/core/toolkit';

/** What {@link scalechk} found. A ratio above 3 means bad scaling. */
export interface ScalechkResult {
  /** The powers of ten between the largest and the smallest free parameter that is not 0. */
  lpratio: number;
  /** The same for the finite widths between their bounds; null if there is none. */
  lbratio: number | null;
}

/** The powers of ten that some numbers span, and the indices of the two ends. */
export interface Span {
  ratio: number;
  least: number;
  most: number;
}

/** The span of those numbers that are finite and not 0. */
function span(numbers: Float64Array): Span | undefined {
  const power = (i: number): number => Math.log10(Math.abs(numbers[i]));
  const ranked = [...numbers.keys()]
    .filter((i) => Number.isFinite(power(i)))
    .sort((i, j) => power(i) - power(j));
  const [least, most] = [ranked[0], ranked[ranked.length - 1]];
  return ranked.length > 0 ? { ratio: power(most) - power(least), least, most } : undefined;
}

/** The spans of the free parameters, and of the widths of their bounds. */
export const spansOf = ({ start, lower, upper }: Context): (Span | undefined)[] => [
  span(start),
  span(upper.map((bound, i) => bound - lower[i])),
];

/** Measures how unequal the sizes of the free parameters are, and the widths of their bounds. */
export function scalechk<P extends Par<P>>(par: P, box?: Box<NoInfer<P>>): ScalechkResult {
  // The Context only reads the arguments: no objective is called.
  const [sizes, widths] = spansOf(toolContext({ name: 'scalechk', controls: {} }, par, () => 0, box));
  return { lpratio: sizes?.ratio ?? 0, lbratio: widths?.ratio ?? null };
}
