// Iterated local search: Lourenço, Martin and Stützle (2003), in "Handbook of Metaheuristics", 320. Each descent
// starts a random kick away from the best point. Under `control.relax`, branch and bound goes first.
import { clone, type Routine, randomStream, shuffle, UNBOUNDED } from '@optx/core/toolkit';
import { branchAndBound, type Tree } from './branch.js';
import { Descent } from './descent.js';
import { LARGEST_WHOLE } from './lattice.js';
import { Proposals } from './proposals.js';
import type { Candidate } from './subproblems.js';
import type { Visited } from './visited.js';

// With no `maxfeval`, the search goes on for so many calls a parameter, or for twice those that led to its best point.
const CALLS_PER_PARAMETER = 500;
const MOST_COUNTED = 20;
// Of `maxfeval`: the share after which a descent is only finished and checked, and the share that branching may take.
export const SEARCH_SHARE = 0.9;
const TREE_SHARE = 0.6;
// Infeasible points cost no calls, so they have limits of their own, for each call of the budget.
const TESTS_PER_CALL = 30;
const SOLVES_PER_CALL = 0.5;
// After so many kicks in a row that meet no new point, there is probably none.
const MOST_FRUITLESS = 100;
// One kick in so many draws every parameter anew.
const RESTART_EVERY = 5;

/** One search over the whole numbers. */
export class Search {
  /** The best point at which a descent has ended. Its reals have been checked, and its neighbours are no better. */
  best: Candidate | undefined = undefined;
  private callsAtBest = 0;
  private readonly proposals: Proposals;
  private readonly random: () => number;

  constructor(readonly visited: Visited) {
    this.proposals = new Proposals(visited);
    this.random = randomStream(visited.context.problem.control.seed);
  }

  /** Searches from `x` until the budget is spent or nothing new turns up. */
  *run(x: Float64Array, mayRelax: boolean): Routine {
    const { visited, proposals } = this;
    let [first] = yield* visited.visit([x]);
    if (first.distance) first = this.better(first, (yield* visited.visit([yield* proposals.project(x)]))[0]);
    let isFinished = !visited.lattice.whole.length;
    if (mayRelax && !isFinished) [first, isFinished] = yield* this.branch(first);
    yield* this.descendFrom(first);
    for (let kicks = 1, fruitless = 0; !isFinished && fruitless < MOST_FRUITLESS && !this.isLate(); kicks++) {
      const { size } = visited.points;
      yield* this.descendFrom(yield* this.kick(kicks % RESTART_EVERY === 0));
      fruitless = visited.points.size === size ? fruitless + 1 : 0;
    }
  }

  private get budget(): number {
    const { n, problem } = this.visited.context;
    const { maxfeval } = problem.control;
    return maxfeval
      ? SEARCH_SHARE * maxfeval
      : Math.max(CALLS_PER_PARAMETER * Math.min(n, MOST_COUNTED), 2 * this.callsAtBest);
  }

  private isLate(): boolean {
    const { context, tested, subproblems } = this.visited;
    const spent = Math.max(context.calls, tested / TESTS_PER_CALL, subproblems.solves / SOLVES_PER_CALL);
    return spent >= this.budget || context.isInterrupted();
  }

  private better(a: Candidate, b: Candidate): Candidate {
    return this.visited.beats(b, a) ? b : a;
  }

  /** Descends, and if that ends at a new best point, has it checked. */
  *descendFrom(start: Candidate): Routine {
    const { visited } = this;
    const { context, lattice, subproblems } = visited;
    const isLeading = (point: Candidate): boolean => !this.best || visited.beats(point, this.best);
    const descent = new Descent(visited, this.proposals, this.random, start);
    do {
      const end = yield* descent.run(isLeading, () => this.isLate());
      yield context.iteration();
      if (!isLeading(end)) return;
      if (lattice.whole.some((i) => Math.abs(end.x[i]) >= LARGEST_WHOLE))
        subproblems.recorder.halt(UNBOUNDED);
    } while (lattice.real.length && descent.at.value < Infinity && !(yield* descent.passesCheck()));
    this.best = descent.at;
    this.callsAtBest = context.calls;
  }

  /** A point some way from the best: a few whole numbers moved by steps of any scale, or everything drawn anew. */
  private *kick(isRestart: boolean): Routine<Candidate> {
    const { visited, random } = this;
    const { context, lattice, subproblems } = visited;
    const { lower, upper } = context;
    const x = clone((this.best as Candidate).x);
    const count = 2 + Math.floor(random() ** 2 * lattice.whole.length);
    for (const i of isRestart ? x.keys() : shuffle([...lattice.whole], random).slice(0, count)) {
      const range = upper[i] - lower[i];
      const reach = range < Infinity ? range : 10 * context.size(x, i);
      if (isRestart) x[i] = range < Infinity ? lower[i] + range * random() : x[i] + reach * (random() - 0.5);
      else {
        const isDown = x[i] === upper[i] || (x[i] > lower[i] && random() < 0.5);
        x[i] += (isDown ? -1 : 1) * Math.max(1, reach / 2) ** random();
      }
    }
    const target = yield* this.proposals.project(visited.snap(x));
    const known = visited.find(target);
    // The reals may have several minima, so a restart solves for them again.
    if (known && isRestart && lattice.real.length)
      return visited.keep(this.better(known, yield* subproblems.complete(context, target)));
    return (yield* visited.visit([target]))[0];
  }

  /** Branches on the relaxation. Gives the best whole point, and whether the tree was finished with one in hand. */
  private *branch(first: Candidate): Routine<[Candidate, boolean]> {
    const { visited } = this;
    const { context, lattice, subproblems } = visited;
    const { maxfeval } = context.problem.control;
    const mostCalls = maxfeval ? TREE_SHARE * maxfeval : 5 * this.budget;
    let best = first;
    let hasGap = false;
    const tree: Tree = {
      whole: lattice.whole,
      *relax(box, from) {
        const relaxed = yield* subproblems.minimise(context, box, from);
        // Where `fn` has no value there is no bound, and the box is dropped unsearched.
        hasGap ||= relaxed.value === Infinity && !relaxed.distance;
        yield context.iteration();
        return relaxed;
      },
      *accept({ x }) {
        const [point] = yield* visited.visit([visited.snap(x)]);
        if (visited.beats(point, best)) best = point;
        return point.value < Infinity;
      },
      cutoff: () => best.value,
      mayGoOn: () => Math.max(context.calls, subproblems.solves / SOLVES_PER_CALL) < mostCalls,
    };
    const isFinished = yield* branchAndBound(tree, context, first.x);
    return [best, isFinished && !hasGap && best.value < Infinity];
  }
}
