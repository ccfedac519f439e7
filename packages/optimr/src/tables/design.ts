// The starts of multistart: as given, or a Latin hypercube: McKay, Beckman and Conover (1979), Technometrics 21, 239.
import { OptxError } from '@optx/core';
import {
  clone,
  flatten,
  isRecord,
  layoutOf,
  mustBe,
  nameAt,
  namesOf,
  pack,
  type RawBox,
  randomStream,
  readBounds,
  readMask,
  unknownName,
} from '@optx/core/kit';

/** 0 to count - 1 in a random order. */
function shuffled(count: number, random: () => number): number[] {
  const order = Array.from({ length: count }, (_, k) => k);
  for (let k = count - 1; k > 0; k--) {
    const other = Math.floor(random() * (k + 1));
    [order[k], order[other]] = [order[other], order[k]];
  }
  return order;
}

function latinHypercube(design: Record<string, unknown>, box: RawBox): unknown[] {
  const keys = ['like', 'count', 'seed'];
  for (const key in design)
    if (!keys.includes(key)) unknownName('invalid-argument', 'key of the design:', key, keys);
  const { like, count, seed = 1 } = design;
  if (!Number.isInteger(count) || (count as number) < 1)
    mustBe('invalid-argument', 'count', 'a whole number of at least 1', count);
  if (!Number.isInteger(seed)) mustBe('invalid-argument', 'seed', 'a whole number', seed);
  const layout = layoutOf(like);
  const model = flatten(layout, like);
  const { lower, upper } = readBounds(layout, box);
  const mask = readMask(layout, box);
  const random = randomStream(seed as number);
  const starts = Array.from({ length: count as number }, () => clone(model));
  for (let i = 0; i < layout.size; i++) {
    if (mask[i] === 0) continue;
    const width = upper[i] - lower[i];
    if (width === Infinity) {
      throw new OptxError(
        'invalid-bounds',
        `A design fills a box, so ${nameAt(layout, i)} needs both bounds; give them, or list the starts.`,
      );
    }
    shuffled(starts.length, random).forEach((stratum, k) => {
      starts[k][i] = lower[i] + (width * (stratum + random())) / starts.length;
    });
  }
  return starts.map((start) => pack(layout, start));
}

/** The starts that the first argument of multistart stands for. */
export function startsOf(starts: unknown, box: RawBox): unknown[] {
  if (isRecord(starts) && 'like' in starts) return latinHypercube(starts, box);
  if (!Array.isArray(starts) || starts.length === 0 || typeof starts[0] === 'number') {
    mustBe('invalid-par', 'starts', 'a non-empty list of starts, or { like, count }', starts);
  }
  // Records may list their keys in any order; the first start fixes it for all rows.
  const layout = layoutOf(starts[0]);
  const names = String(namesOf(layout).sort());
  return Array.from(starts, (start, k) => {
    if (String(namesOf(layoutOf(start)).sort()) !== names)
      mustBe('invalid-par', `starts[${k}]`, 'of the same shape as starts[0]', start);
    return pack(layout, flatten(layout, start));
  });
}
