// Local searches from well-spread starts. As in Rinnooy Kan and Timmer's multi-level single linkage (1987, Math. Prog.
// 39, 57), a sample is passed over if a lower one lies near it, since both are likely to be in one basin.
import type { Routine } from '@optx/core/toolkit';
import { valuesAt } from '@optx/global/parts';
import type { Exploration, Sample, Searcher } from './exploration.js';

interface Candidate extends Sample {
  coordinates: Float64Array;
  /** The squared distance to the nearest lower sample. */
  isolation: number;
  isUsed: boolean;
}

// Comparing each sample with all the others must not cost more than the calls do.
const MOST_SAMPLES = 1000;

/** The steps of Kronecker's sequence from the generalised golden ratio, whose points fill a cube evenly. */
function evenSteps(n: number): number[] {
  let ratio = 2;
  for (let k = 0; k < 50; k++) ratio = (1 + ratio) ** (1 / (n + 1));
  return Array.from({ length: n }, (_, i) => ratio ** -(i + 1));
}

function insert(candidates: Candidate[], fresh: Candidate): void {
  for (const other of candidates) {
    let distance = 0;
    for (let i = 0; i < fresh.coordinates.length; i++)
      distance += (fresh.coordinates[i] - other.coordinates[i]) ** 2;
    const higher = fresh.value < other.value ? other : fresh;
    higher.isolation = Math.min(higher.isolation, distance);
  }
  candidates.push(fresh);
}

/** Each turn samples some more points, and descends from the unused one that is furthest from any lower one. */
export function spreadStarts(exploration: Exploration): Searcher {
  const { run, space, random, measure } = exploration;
  const steps = evenSteps(space.n);
  const shares = Float64Array.from(steps, random);
  const nextCoordinates = (): Float64Array =>
    shares.map((_, i) => {
      shares[i] = (shares[i] + steps[i]) % 1;
      return space.quantile(i, shares[i]);
    });
  let candidates: Candidate[] = [];

  return function* (): Routine {
    if (candidates.length > MOST_SAMPLES) candidates = [];
    const count = Math.min(5 + 3 * space.n, exploration.remaining);
    const places = Array.from({ length: count }, nextCoordinates);
    const points = places.map((coordinates) => space.pointAt(coordinates));
    const values = yield* valuesAt(run.context, points, measure);
    values.forEach((value, k) => {
      if (value < Infinity)
        insert(candidates, {
          x: points[k],
          value,
          coordinates: places[k],
          isolation: Infinity,
          isUsed: false,
        });
    });
    const unused = candidates.filter(({ isUsed }) => !isUsed);
    if (!unused.length) return;
    const start = unused.reduce((best, other) => (other.isolation > best.isolation ? other : best));
    start.isUsed = true;
    yield* exploration.descend(start.x, 1);
  };
}
