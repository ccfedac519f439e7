// Moves along single coordinates, across their whole range. Where parameters act separately, n such lines find
// the lowest of exponentially many minima. Elsewhere the dips on them are good starts in neighbouring basins.
import { clone, type Routine } from '@optx/core/toolkit';
import { valuesAt } from '@optx/global/parts';
import type { Exploration, Sample, Searcher } from './exploration.js';

/** A point of a line. */
interface Stop extends Sample {
  at: number;
}

// The even points on a line, how many of its dips are followed down, and with how many parabolas each.
const GRID = 24;
const DIPS = 4;
const PARABOLAS = 3;
// A point within so many tolerances of the last one swept has much the same lines.
const SAME_POINT = 1e6;

/** The lowest point of the parabola through three stops, of which the middle one is lowest. */
function vertexOf(left: Stop, middle: Stop, right: Stop): number {
  const [behind, ahead] = [middle.at - left.at, right.at - middle.at];
  const [fall, rise] = [left.value - middle.value, right.value - middle.value];
  return middle.at + (ahead * ahead * fall - behind * behind * rise) / (2 * (ahead * fall + behind * rise));
}

/** The places of the stops that are lower than their neighbours, lowest first. */
const dipsOf = (stops: Stop[]): number[] =>
  [...stops.keys()]
    .filter((k) => stops[k].value < (stops[k - 1]?.value ?? Infinity))
    .filter((k) => stops[k].value <= (stops[k + 1]?.value ?? Infinity))
    .sort((a, b) => stops[a].value - stops[b].value);

/** Searches the line through `base` along axis `i`, and gives its dips other than `base`, lowest first. */
function* searchLine(exploration: Exploration, base: Sample, i: number): Routine<Sample[]> {
  const { run, space, random, measure } = exploration;
  const coordinates = space.coordinatesOf(base.x);
  const home: Stop = { ...base, at: coordinates[i] };
  const stops = [home];
  function* visit(places: number[]): Routine {
    const points = places.map((at) => {
      const x = clone(base.x);
      coordinates[i] = at;
      x[i] = space.pointAt(coordinates)[i];
      return x;
    });
    const values = yield* valuesAt(run.context, points, measure);
    stops.push(...places.map((at, k) => ({ at, x: points[k], value: values[k] })));
    stops.sort((a, b) => a.at - b.at);
  }
  const shift = random();
  yield* visit(Array.from({ length: GRID }, (_, k) => space.quantile(i, (k + shift) / GRID)));
  for (let round = 0; round < PARABOLAS; round++) {
    const inner = dipsOf(stops).filter((k) => stops[k] !== home && k > 0 && k < stops.length - 1);
    const vertices = inner.slice(0, DIPS - round).map((k) => vertexOf(stops[k - 1], stops[k], stops[k + 1]));
    yield* visit(
      vertices.filter((vertex) => Number.isFinite(vertex) && !stops.some(({ at }) => at === vertex)),
    );
  }
  return dipsOf(stops)
    .map((k) => stops[k])
    .filter((stop) => stop !== home);
}

/** A turn sweeps all axes through the lowest point. If that finds nothing lower, the next turns descend from its dips. */
export function axisMoves(exploration: Exploration): Searcher {
  const { run, space } = exploration;
  let dips: Sample[] = [];
  let sweptValue = Infinity;

  return function* (): Routine {
    const { lowest } = exploration;
    const isSwept = run.context.negligible((sweptValue - lowest.value) / SAME_POINT, lowest.value);
    const dip = isSwept && dips.shift();
    if (dip) return yield* exploration.descend(dip.x, 0);

    const first: Sample = { x: clone(lowest.x), value: lowest.value };
    let base = first;
    dips = [];
    for (let i = 0; i < space.n && exploration.remaining > GRID; i++) {
      const [deepest] = yield* searchLine(exploration, base, i);
      if (deepest?.value < base.value) base = deepest;
      else if (deepest) dips.push(deepest);
    }
    dips.sort((a, b) => a.value - b.value);
    sweptValue = first.value;
    if (base !== first) yield* exploration.descend(base.x, 0);
  };
}
