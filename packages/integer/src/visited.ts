// The choices of whole numbers that have been valued, so that none is paid for twice.
import type { Context, Routine } from '@optx/core/toolkit';
import { inside } from './feasibility.js';
import type { Lattice } from './lattice.js';
import type { Candidate, Subproblems } from './subproblems.js';

// The most numbers to keep, in all points together. Past it the search forgets them and goes on.
const MEMORY = 4e6;
// A value from a local solver must be lower by this share to count as lower. Values of `fn` itself are compared exactly.
const DISTINCT = 1e-9;

/** The points of one search, by their whole numbers. */
export class Visited {
  /** How many points have been tested, whether or not they cost a call. */
  tested = 0;
  /** How many different ones have proved feasible. */
  feasible = 0;
  /** The points, by {@link keyOf}. */
  readonly points = new Map<string, Candidate>();

  constructor(
    readonly context: Context,
    readonly lattice: Lattice,
    readonly subproblems: Subproblems,
  ) {}

  /** Whether `a` is more nearly feasible than `b`, or as feasible and lower. */
  beats(a: Candidate, b: Candidate): boolean {
    if (a.distance !== b.distance) return a.distance < b.distance;
    if (a.value >= b.value || !this.lattice.real.length || b.value === Infinity) return a.value < b.value;
    return (
      b.value - a.value > this.context.resolution(b.value, Infinity, DISTINCT) + this.context.noise(b.value)
    );
  }

  /** The nearest point to `x` of the lattice in the bounds. */
  snap(x: Float64Array): Float64Array {
    return this.lattice.round(inside(this.context, x));
  }

  /** What is known of the whole numbers of `x`. */
  find(x: Float64Array): Candidate | undefined {
    return this.points.get(this.keyOf(x));
  }

  /** Keeps a point in the place of any with the same whole numbers. */
  keep(point: Candidate): Candidate {
    if (this.points.size * point.x.length > MEMORY) this.points.clear();
    if (!point.distance && !this.find(point.x)) this.feasible++;
    this.points.set(this.keyOf(point.x), point);
    return point;
  }

  /** Values these points, which must differ. Those that are new make one batch. */
  *visit(points: Float64Array[]): Routine<Candidate[]> {
    const { context, subproblems } = this;
    const found = points.map((x) => this.find(x));
    const fresh = [...found.keys()].filter((k) => !found[k]);
    function* member(index: number): Routine {
      found[fresh[index]] = yield* subproblems.complete(context, points[fresh[index]]);
    }
    // A local solver makes batches of its own.
    if (fresh.length > 1 && !this.lattice.real.length) yield context.batch(fresh.length, 1, member);
    else for (const index of fresh.keys()) yield* member(index);
    this.tested += points.length;
    for (const k of fresh) this.keep(found[k] as Candidate);
    return found as Candidate[];
  }

  /** `centre`, and after it the points with values that are nearest to it. */
  nearest(centre: Candidate, count: number): Candidate[] {
    const { whole } = this.lattice;
    const ranked: [number, Candidate][] = [];
    for (const point of this.points.values()) {
      const apart =
        point.value < Infinity && whole.reduce((sum, i) => sum + (point.x[i] - centre.x[i]) ** 2, 0);
      if (apart) ranked.push([apart, point]);
    }
    ranked.sort(([a], [b]) => a - b);
    return [centre, ...ranked.slice(0, count).map(([, point]) => point)];
  }

  /** The whole numbers of `x`, as text. */
  keyOf(x: Float64Array): string {
    return this.lattice.whole.map((i) => x[i]).join();
  }
}
