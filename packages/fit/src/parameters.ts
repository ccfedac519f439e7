// The parameters of a fit as flat vectors.
import {
  clamp,
  flatten,
  isList,
  type Layout,
  layoutOf,
  mustBe,
  pack,
  type RawBox,
  readBounds,
  readMask,
  unknownName,
} from '@optx/core/toolkit';

/** A point and its limits, in flat order. A fixed parameter has equal limits. */
export interface Parameters {
  layout: Layout;
  point: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** Validates and flattens `par` and the options that confine it. */
export function readParameters(par: unknown, box: RawBox): Parameters {
  const layout = layoutOf(par);
  const point = flatten(layout, par);
  const { lower, upper } = readBounds(layout, box);
  readMask(layout, box).forEach((code, j) => {
    if (code === 0) lower[j] = upper[j] = Math.min(Math.max(point[j], lower[j]), upper[j]);
  });
  return { layout, point, lower, upper };
}

/** The estimate of a fit, or of a copy of one. */
export function parametersOf({
  par,
  bounds,
}: {
  par: unknown;
  bounds: { lower: number[]; upper: number[] };
}): Parameters {
  const layout = layoutOf(par);
  return {
    layout,
    point: flatten(layout, par),
    lower: Float64Array.from(bounds.lower),
    upper: Float64Array.from(bounds.upper),
  };
}

/** The flat indices of the parameters that are neither fixed nor on a bound, by the codes of a result. */
export const interiorOf = (bdmsk: readonly number[]): number[] =>
  bdmsk.flatMap((code, j) => (code === 1 ? [j] : []));

/** A vector over the interior parameters as one over all, with 0 for the rest. */
export function embed(bdmsk: readonly number[], interior: ArrayLike<number>): Float64Array {
  const all = new Float64Array(bdmsk.length);
  for (let j = 0, k = 0; j < all.length; j++) if (bdmsk[j] === 1) all[j] = interior[k++];
  return all;
}

/** The flat indices of the parameters that are not fixed. */
export const freeOf = ({ lower, upper }: Parameters): number[] =>
  [...lower.keys()].filter((j) => lower[j] < upper[j]);

/** The point, moved within the limits. */
export const withinBounds = ({ point, lower, upper }: Parameters): Float64Array =>
  point.map((value, j) => clamp(value, lower[j], upper[j]));

/** The flat indices at or under a path, such as `sd` or `layer.weights[0]`. It throws if there are none. */
export function placesNamed(names: readonly string[], path: string, option: string): number[] {
  const places = [...names.keys()].filter(
    (j) => !path || names[j] === path || names[j].startsWith(`${path}[`) || names[j].startsWith(`${path}.`),
  );
  return places.length ? places : unknownName('invalid-argument', `name in ${option}:`, path, names);
}

/** The same for a path or a flat index. */
export function placesOf(names: readonly string[], key: unknown, option: string): number[] {
  if (typeof key === 'string' && key) return placesNamed(names, key, option);
  if (!(Number.isInteger(key) && (key as number) in names))
    mustBe(
      'invalid-argument',
      `A parameter in ${option}`,
      `a name, or an index from 0 to ${names.length - 1}`,
      key,
    );
  return [key as number];
}

/** The shape of `par`, with one of `items` in the place of each number. */
export function inShapeOf(layout: Layout, items: readonly unknown[]): unknown {
  const replaced = (part: unknown): unknown => {
    if (typeof part === 'number') return items[part];
    if (isList(part)) return Array.from(part, replaced);
    return Object.fromEntries(Object.entries(part as object).map(([key, inner]) => [key, replaced(inner)]));
  };
  return replaced(pack(layout, Float64Array.from(items.keys())));
}
