// Where paths lie on the map. A place is a point in shares of the map's width and height, from its lower left corner.
import type { Point, Region } from './surfaces.js';

// A path is looked at in so many places for room for its label.
const LABEL_TRIES = 24;
// A label is about this many times as wide as it is high.
const LABEL_SHAPE = 4;

/** The place of a point. */
export const placeOf = ({ lower, upper }: Region, { x, y }: Point): Point => ({
  x: (x - lower.x) / (upper.x - lower.x),
  y: (y - lower.y) / (upper.y - lower.y),
});

/** Whether a place is on the map, at least `margin` from its edge. */
export const isOnMap = ({ x, y }: Point, margin = 0): boolean => Math.min(x, y, 1 - x, 1 - y) >= margin;

const between = (a: Point, b: Point, share: number): Point => ({
  x: a.x + share * (b.x - a.x),
  y: a.y + share * (b.y - a.y),
});

/** The place at which a path last left the map, if it ever did. */
export function exitOf(path: Point[]): Point | undefined {
  for (let k = path.length - 1; k > 0; k--) {
    const [from, to] = [path[k - 1], path[k]];
    if (!isOnMap(from) || isOnMap(to)) continue;
    const shareTo = (axis: keyof Point) =>
      to[axis] < 0 || to[axis] > 1 ? (+(to[axis] > 1) - from[axis]) / (to[axis] - from[axis]) : 1;
    return between(from, to, Math.min(shareTo('x'), shareTo('y')));
  }
  return undefined;
}

/** The distance from a place to the nearest part of a path. */
export function distanceTo(path: Point[], place: Point): number {
  return path.reduce((least, to, k) => {
    const from = path[Math.max(k - 1, 0)];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const share = ((place.x - from.x) * dx + (place.y - from.y) * dy) / (dx * dx + dy * dy) || 0;
    const nearest = between(from, to, Math.min(Math.max(share, 0), 1));
    return Math.min(least, Math.hypot(nearest.x - place.x, nearest.y - place.y));
  }, Infinity);
}

/** Evenly spaced places on the part of a path that has room for a label. */
function stationsOf(path: Point[]): Point[] {
  const fine = path.flatMap((to, k) =>
    [0.25, 0.5, 0.75, 1].map((share) => between(path[Math.max(k - 1, 0)], to, share)),
  );
  const kept: Point[] = [];
  for (const place of fine) {
    const last = kept.at(-1);
    const isApart = !last || Math.hypot(place.x - last.x, place.y - last.y) > 1 / LABEL_TRIES;
    if (isApart && isOnMap(place, 0.04)) kept.push(place);
  }
  return kept;
}

/** For each path, the place on it that is furthest from the labels before it and from the start. */
export function placeLabels(paths: Point[][]): (Point | undefined)[] {
  const taken = paths.slice(0, 1).map(([start]) => start);
  const roomAt = ({ x, y }: Point) =>
    Math.min(...taken.map((other) => Math.hypot((other.x - x) / LABEL_SHAPE, other.y - y)));
  return paths.map((path) => {
    const [best] = stationsOf(path).sort((a, b) => roomAt(b) - roomAt(a));
    if (best) taken.push(best);
    return best;
  });
}
