// The fields of `par` that are estimated, and those that are integrated out.
import { flatten, isRecord, type Layout, layoutOf, mustBe, unknownName } from '@optx/core/toolkit';

/** Some of the fields of `par`. */
export interface Part {
  start: Record<string, unknown>;
  layout: Layout;
  /** The flat index in `par` of each of their numbers. */
  places: Int32Array;
}

export interface Parts {
  layout: Layout;
  start: Float64Array;
  fixed: Part;
  /** The random effects and the fixed effects of `reml`. */
  integrated: Part;
  /** The names of the latter, and their flat indices in `par`. */
  reml: string[];
  restricted: Set<number>;
}

/** A part's numbers in a vector over all of `par`. */
export function partOf(whole: Float64Array, { places }: Part): Float64Array {
  const part = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) part[i] = whole[places[i]];
  return part;
}

/** A copy of such a vector, with these numbers for the part. */
export function withPart(whole: Float64Array, { places }: Part, part: Float64Array): Float64Array {
  const copy = whole.slice();
  for (let i = 0; i < places.length; i++) copy[places[i]] = part[i];
  return copy;
}

function readNames(given: unknown, option: string, keys: string[]): string[] {
  if (!Array.isArray(given))
    mustBe('invalid-argument', option, 'an array of the names of fields of par', given);
  for (const name of given)
    if (!keys.includes(name)) unknownName('invalid-argument', `field in ${option}:`, name, keys);
  return keys.filter((key) => given.includes(key));
}

/** Validates `par` and the options `random` and `reml`. */
export function readParts(par: unknown, options: { random?: unknown; reml?: unknown }): Parts {
  if (!isRecord(par)) mustBe('invalid-par', 'par', 'a record, so that random can name its fields', par);
  const layout = layoutOf(par);
  const start = flatten(layout, par);
  const keys = Object.keys(par);
  const random = readNames(options.random, 'random', keys);
  const reml = readNames(options.reml ?? [], 'reml', keys).filter((key) => !random.includes(key));
  const placesOf = (names: string[]): number[] =>
    layout.fields
      .filter(({ key }) => names.includes(key))
      .flatMap(({ offset, length }) => Array.from({ length }, (_, i) => offset + i));
  const partNamed = (names: string[]): Part => {
    const own = Object.fromEntries(names.map((key) => [key, (par as Record<string, unknown>)[key]]));
    // A record keeps keys that look like numbers in an order of its own.
    const places = Int32Array.from(Object.keys(own).flatMap((key) => placesOf([key])));
    return { start: own, layout: layoutOf(own), places };
  };
  const estimated = keys.filter((key) => !random.includes(key) && !reml.includes(key));
  if (!placesOf(random).length)
    mustBe(
      'invalid-argument',
      'random',
      'the names of at least one effect; with none, use mle',
      options.random,
    );
  if (!placesOf(estimated).length)
    mustBe('invalid-par', 'par', 'a record with a parameter to estimate, beside random and reml', par);
  const integrated = partNamed([...random, ...reml]);
  return {
    layout,
    start,
    fixed: partNamed(estimated),
    integrated,
    restricted: new Set(placesOf(reml)),
    reml,
  };
}
