// Where the next trial goes: at first on a Latin hypercube, and then to the top of the model's promise.
import { shuffle } from '@optx/core/toolkit';
import { type Axis, snap } from './cube.js';

/** A point's score. One that is not above `bar` may be given as any such number. */
type Score = (point: Float64Array, bar?: number) => number;

interface Scored {
  point: Float64Array;
  score: number;
}

/** The trials in one Latin hypercube. The model waits until so many have been asked for. */
export const DESIGN_SIZE = 8;
const DRAWS = 150;
const CLIMBS_FROM_DRAWS = 2;
const STEPS_PER_AXIS = 15;
// A climb's steps are between these shares of an axis, on a logarithmic scale.
const [SHORTEST, LONGEST] = [0.002, 0.6];

/** A Latin hypercube: each axis is cut into equal parts, and each part has one point. */
export function latinHypercube(axes: Axis[], random: () => number): Float64Array[] {
  const places = [...Array(DESIGN_SIZE).keys()];
  const columns = axes.map((axis) =>
    shuffle([...places], random).map((part) => snap(axis, (part + random()) / DESIGN_SIZE)),
  );
  return places.map((k) => Float64Array.from(columns, (column) => column[k]));
}

/** A point with one coordinate changed, and on average one more. */
function neighbour(axes: Axis[], point: Float64Array, random: () => number): Float64Array {
  const certain = Math.floor(random() * axes.length);
  const reach = SHORTEST * (LONGEST / SHORTEST) ** random();
  return point.map((at, i) => {
    if (i !== certain && random() * axes.length > 1) return at;
    const axis = axes[i];
    if (axis.isChoice) return snap(axis, random());
    const step = Math.max(reach * (0.5 + random()), i === certain ? 1 / axis.levels : 0);
    return snap(axis, at + (random() < 0.5 ? step : -step));
  });
}

/** Climbs by random steps, which serve whole numbers and choices as well as reals. A step that gains is doubled. */
function climb(axes: Axis[], start: Scored, score: Score, random: () => number): Scored {
  let top = start;
  let onward: Float64Array | undefined;
  for (let steps = STEPS_PER_AXIS * (axes.length + 2); steps > 0; steps--) {
    const point = onward ?? neighbour(axes, top.point, random);
    const next = { point, score: score(point, top.score) };
    onward = undefined;
    if (!(next.score > top.score)) continue;
    const from = top.point;
    onward = point.map((at, i) => (axes[i].isChoice ? at : snap(axes[i], 3 * at - 2 * from[i])));
    top = next;
  }
  return top;
}

/** The most promising open point that is found by climbing from the `leaders` and from the best of some random points. */
export function highest(
  axes: Axis[],
  promise: (point: Float64Array) => number,
  isOpen: (point: Float64Array) => boolean,
  leaders: Float64Array[],
  random: () => number,
): Float64Array {
  const score: Score = (point, bar = -Infinity) => {
    const value = promise(point);
    return value > bar && isOpen(point) ? value : -Infinity;
  };
  const scored = (point: Float64Array): Scored => ({ point, score: score(point) });
  const ranked = (list: Scored[]): Scored[] => list.sort((a, b) => b.score - a.score || 0);
  const draws = Array.from({ length: DRAWS }, () =>
    scored(Float64Array.from(axes, (axis) => snap(axis, random()))),
  );
  const starts = [...leaders.map(scored), ...ranked(draws).slice(0, CLIMBS_FROM_DRAWS)];
  const [top] = ranked(starts.map((start) => climb(axes, start, score, random)));
  return climb(axes, top, score, random).point;
}
