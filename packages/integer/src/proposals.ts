// Points to try that cost algebra and no calls: the best under a model, and the nearest that the constraints allow.
import { type HalfSpace, type Routine, zeros } from '@optx/core/toolkit';
import { branchAndBound, type Relaxed, type Tree } from './branch.js';
import { fitQuadratic, type Quadratic, quadraticProgram } from './model.js';
import type { Candidate } from './subproblems.js';
import type { Visited } from './visited.js';

// The programs are dense, and a node's time grows as n³.
const MOST_PARAMETERS = 120;
const MOST_POINTS = 300;
const MOST_NODES = 400;
// Work is counted in units of about 0.2 µs. So much is allowed at first, and so much more for each call of `fn`.
const FIRST_WORK = 3e6;
const WORK_PER_CALL = 1000;
// A real parameter has no term in the model, so it should move freely: its unit is so many of its sizes.
const REAL_UNIT = 10;

/** Makes proposals for as long as their algebra stays in proportion to the calls. */
export class Proposals {
  private work = 0;

  constructor(private readonly visited: Visited) {}

  private get isAffordable(): boolean {
    const { n, calls } = this.visited.context;
    return n <= MOST_PARAMETERS && this.work < FIRST_WORK + WORK_PER_CALL * calls;
  }

  /** A model of the value around a point. */
  modelAt(centre: Candidate): Quadratic | undefined {
    if (centre.value === Infinity || !this.isAffordable) return undefined;
    const { whole } = this.visited.lattice;
    // Half as many points again as the model has terms.
    const points = this.visited.nearest(
      centre,
      Math.min(0.75 * whole.length * (whole.length + 3), MOST_POINTS),
    );
    this.work += points.length ** 3 / 500 + this.visited.feasible * 5;
    return points.length > 1 ? fitQuadratic(points, whole) : undefined;
  }

  /** Up to `count` new points, those first that the model likes best under the constraints as they are at its centre. */
  *bestUnder(model: Quadratic, count: number): Routine<Float64Array[]> {
    const { context, subproblems } = this.visited;
    return yield* this.search(model, yield* subproblems.feasibility.linearize(context, model.centre), count);
  }

  /** The nearest new point to `x` that meets the linear constraints; or else `x`. */
  *project(x: Float64Array): Routine<Float64Array> {
    const { linear } = this.visited.subproblems.feasibility;
    if (!linear.length || !this.isAffordable) return x;
    const level = { centre: x, gradient: zeros(x.length), hessian: zeros(x.length ** 2) };
    return (yield* this.search(level, linear, 0))[0] ?? x;
  }

  /** The best `count` new whole points of a model. With a count of 0, the first that a dive finds. */
  private *search(model: Quadratic, rows: HalfSpace[], count: number): Routine<Float64Array[]> {
    const { visited } = this;
    const { context, lattice } = visited;
    const { centre } = model;
    const units = centre.map((_, j) => (lattice.real.includes(j) ? REAL_UNIT * context.size(centre, j) : 1));
    const solve = quadraticProgram(model, rows, units);
    const found: Relaxed[] = [];
    let nodes = 0;
    // biome-ignore-start lint/correctness/useYield: a tree's steps may make calls, and these need none
    const tree: Tree = {
      whole: lattice.whole,
      *relax(box) {
        return solve(box);
      },
      *accept({ x, value }) {
        const point = visited.snap(x);
        // The half that holds a leaf gives that leaf again.
        const isListed = found.some((other) => visited.keyOf(other.x) === visited.keyOf(point));
        if (!isListed && !visited.find(point)) found.push({ x: point, value });
        found.sort((a, b) => a.value - b.value);
        return false;
      },
      cutoff: () => (found.length && !count ? -Infinity : (found[count - 1]?.value ?? Infinity)),
      mayGoOn: () => nodes++ < MOST_NODES && !context.isInterrupted(),
    };
    // biome-ignore-end lint/correctness/useYield: as above
    yield* branchAndBound(tree, context, centre);
    this.work += nodes * (context.n + 10) ** 2 * (1 + context.n / 50);
    return found.slice(0, count || 1).map(({ x }) => x);
  }
}
