// Variable neighbourhood descent: Hansen and Mladenović (2001), Eur. J. Oper. Res. 130, 449. The neighbourhoods are
// a step in one parameter, a model's proposals, and steps in two parameters at once.
import { addScaled, clone, type Routine, shuffle } from '@optx/core/toolkit';
import type { Proposals } from './proposals.js';
import type { Candidate } from './subproblems.js';
import type { Visited } from './visited.js';

/** The places to change, each with its step. */
type Move = [place: number, step: number][];

// Points that an async driver may value side by side. It is fixed, so that the result is the same under any driver.
const BATCH = 4;
const PROPOSALS = 2;
// The pairs are among at most so many parameters, chosen anew each time.
const MOST_PAIRED = 50;
// A descent that is behind the best point gets so many rounds of pairs, and one that leads gets them all.
const ROUNDS_BEHIND = 2;

/** The steps of 1 either way in each of these places. */
export const unitMoves = (places: number[]): Move[] => places.flatMap((i): Move[] => [[[i, -1]], [[i, 1]]]);

/** One way down, from a point to one that no neighbour beats. */
export class Descent {
  constructor(
    private readonly visited: Visited,
    private readonly proposals: Proposals,
    private readonly random: () => number,
    /** The best point on the way. */
    public at: Candidate,
  ) {}

  /** Descends. `isLeading` says whether a point is worth the widest neighbourhood, and `isLate` ends all but the first. */
  *run(isLeading: (point: Candidate) => boolean, isLate: () => boolean): Routine<Candidate> {
    const { context, lattice } = this.visited;
    for (;;) {
      const hasStepped = yield* this.tryMoves(unitMoves(shuffle([...lattice.whole], this.random)));
      if (isLate() && !(hasStepped && isLeading(this.at))) return this.at;
      const hasMoved = hasStepped
        ? yield* this.tryProposals()
        : yield* this.lookFurther(isLeading(this.at), isLate);
      if (!hasStepped && !hasMoved) return this.at;
      yield context.iteration();
    }
  }

  /**
   * Has the reals checked, and then tries the neighbours with those very reals: each was solved from other ones, and
   * may have ended in a worse minimum. Moves to one that is better, and says whether none was.
   */
  *passesCheck(): Routine<boolean> {
    const { visited } = this;
    const { context, lattice, subproblems } = visited;
    const checked = yield* subproblems.check(context, this.at.x);
    this.at = visited.keep(checked.value < Infinity ? checked : { ...this.at, result: checked.result });
    for (const move of unitMoves(lattice.whole)) {
      const x = this.moved(move);
      const neighbour = x && (yield* subproblems.valueIfFeasible(context, x));
      if (!neighbour || !visited.beats(neighbour, this.at)) continue;
      this.at = visited.keep(neighbour);
      return false;
    }
    return true;
  }

  /** Tries the model and the pairs in turn. The pairs improve the model. */
  private *lookFurther(isLeading: boolean, isLate: () => boolean): Routine<boolean> {
    const { whole } = this.visited.lattice;
    const units = unitMoves(shuffle([...whole], this.random).slice(0, MOST_PAIRED));
    const pairs = units.flatMap((first, k) =>
      units.slice((k | 1) + 1).map((second) => [...first, ...second]),
    );
    shuffle(pairs, this.random);
    for (let round = 0; (isLeading || round < ROUNDS_BEHIND) && !isLate(); round++) {
      if (yield* this.tryProposals()) return true;
      if (!pairs.length) break;
      if (yield* this.tryMoves(pairs, whole.length * 2 ** round)) return true;
    }
    return false;
  }

  /** Tries the best new points of a model, if there is one. */
  private *tryProposals(): Routine<boolean> {
    const model = this.proposals.modelAt(this.at);
    return !!model && (yield* this.tryPoints(yield* this.proposals.bestUnder(model, PROPOSALS)));
  }

  /** Takes moves off the list and makes each that gains, until `most` new feasible points have been valued. Says whether any did. */
  private *tryMoves(moves: Move[], most = Infinity): Routine<boolean> {
    const { visited, at: first } = this;
    const size = visited.lattice.real.length ? 1 : BATCH;
    const end = visited.feasible + most;
    while (moves.length && visited.feasible < end) {
      const points = moves.splice(0, size).map((move) => this.moved(move));
      yield* this.tryPoints(points.filter((x) => x !== undefined));
    }
    return this.at !== first;
  }

  /** Moves to the best of these points if it gains, and then on along that line in doubling steps. */
  private *tryPoints(points: Float64Array[]): Routine<boolean> {
    const { visited, at: origin } = this;
    for (const point of yield* visited.visit(points)) if (visited.beats(point, this.at)) this.at = point;
    for (let last = origin; last !== this.at; ) {
      last = this.at;
      const step = addScaled(clone(last.x), last.x, -1, origin.x);
      const [further] = yield* visited.visit([visited.snap(addScaled(step, last.x, 1, step))]);
      if (visited.beats(further, last)) this.at = further;
    }
    return this.at !== origin;
  }

  /** The point to which a move leads; nothing if that is out of bounds. */
  private moved(move: Move): Float64Array | undefined {
    const { lower, upper } = this.visited.context;
    const x = clone(this.at.x);
    for (const [i, step] of move) {
      x[i] += step;
      if (x[i] < lower[i] || x[i] > upper[i]) return undefined;
    }
    return x;
  }
}
