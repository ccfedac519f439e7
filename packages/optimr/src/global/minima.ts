// The ends of all searches, merged into distinct minima.
import type { Minimum } from '@optx/core';
import { type Best, clone, type Problem, pack } from '@optx/core/toolkit';
import type { Space } from '@optx/global/parts';

/** Where one or more searches ended. */
export interface End extends Pick<Best, 'x' | 'value' | 'raw'> {
  count: number;
  /** Whether a search came to rest there, rather than being called off on its way. */
  isSettled: boolean;
}

/** The most minima that a result lists. */
const MOST_LISTED = 10;
const MOST_KEPT = 5 * MOST_LISTED;
// In coordinates, of which a range has 1: how near two ends of one minimum are, and how near if one was called off.
const SAME = 1e-4;
const ROUGHLY_SAME = 1e-2;
// A flat minimum is located less well, but the values of its ends agree to this share of their fall.
const LEVEL = 1e-9;

/** The lowest ends so far, best first. */
export class Minima {
  private ends: (End & { coordinates: Float64Array })[] = [];

  constructor(
    private readonly space: Space,
    private readonly startValue: number,
  ) {}

  add({ x, value, raw, count, isSettled }: End): void {
    const end = { x: clone(x), value, raw, count, isSettled, coordinates: this.space.coordinatesOf(x) };
    const twin = this.ends.find((other) => {
      const isLevel = Math.abs(value - other.value) <= LEVEL * Math.abs(this.startValue - value);
      const reach = isLevel || !(value < other.value ? other : end).isSettled ? ROUGHLY_SAME : SAME;
      return other.coordinates.every((at, i) => Math.abs(at - end.coordinates[i]) <= reach);
    });
    if (twin) Object.assign(twin, value <= twin.value && end, { count: twin.count + count });
    else this.ends.push(end);
    this.ends = this.ends.sort((a, b) => a.value - b.value).slice(0, MOST_KEPT);
  }

  /** The ends that would be listed, had their searches not been called off. */
  unsettled(): End[] {
    return this.ends.slice(0, MOST_LISTED).filter(({ isSettled }) => !isSettled);
  }

  remove(end: End): void {
    this.ends = this.ends.filter((other) => other !== end);
  }

  /** The settled ends, in the user's kind and units. */
  list(problem: Problem): Minimum<unknown>[] {
    return this.ends
      .filter(({ isSettled }) => isSettled)
      .slice(0, MOST_LISTED)
      .map(({ x, raw, count }) => ({
        par: pack(problem.layout, problem.toUser(x)) as Minimum<unknown>['par'],
        value: raw,
        count: Math.max(count, 1),
      }));
  }
}
