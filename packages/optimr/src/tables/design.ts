// The starts of multistart: as given, or a Latin hypercube: McKay, Beckman and Conover (1979), Technometrics 21, 239.
import { OptxError } from '@optx/core';
import {
  checkedRecord,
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
  shuffle,
} from '@optx/core/toolkit';

// Every start and its row are held at once, and more would exhaust the heap.
const MOST_STARTS = 1e6;
const MOST_NUMBERS = 1e8;

function latinHypercube(design: Record<string, unknown>, box: RawBox): unknown[] {
  const { like, count, seed = 1 } = checkedRecord('the design', design, ['like', 'count', 'seed']);
  if (!Number.isInteger(count) || (count as number) < 1)
    mustBe('invalid-argument', 'count', 'a whole number of at least 1', count);
  if (!Number.isInteger(seed)) mustBe('invalid-argument', 'seed', 'a whole number', seed);
  const layout = layoutOf(like);
  const most = Math.min(MOST_STARTS, Math.floor(MOST_NUMBERS / layout.size));
  if ((count as number) > most)
    throw new OptxError(
      'too-large',
      `count is ${count}, but a table of this problem holds ${most} starts; run several, each with its own seed.`,
    );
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
    shuffle([...starts.keys()], random).forEach((stratum, k) => {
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
