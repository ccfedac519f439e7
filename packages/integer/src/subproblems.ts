// Values a choice of whole numbers, by solving for the real parameters with those held.
import type { HasDefinition, Result } from '@optx/core';
import {
  type Call,
  type Context,
  clone,
  createRunner,
  declarationOf,
  type Oracle,
  objectiveOf,
  type Problem,
  pack,
  type Recorder,
  type Request,
  type Routine,
  runWithin,
  same,
  zeros,
} from '@optx/core/toolkit';
import { type Box, Feasibility, inside, type Miss } from './feasibility.js';
import type { Lattice } from './lattice.js';

/** A point with its value, which is Infinity where it is infeasible or `fn` is not finite. */
export interface Candidate extends Miss {
  x: Float64Array;
  value: number;
  /** As `fn` returned it. */
  raw: number;
  /** The result of the solve that found it, if that was checked. */
  result?: Result<unknown>;
}

/** What a solve is for: any feasible point, a value to compare with others, or a checked answer. */
type Aim = 'feasible' | 'rough' | 'checked';

// Enough to rank the choices of whole numbers. The best is then solved to the user's tolerance.
const ROUGH_TOLERANCE = 1e-8;
const FEASIBLE: Miss = { violation: 0, distance: 0 };
const NO_VALUE = { value: Infinity, raw: NaN };
const level = (): number => 0;

/** The continuous problems that arise in one search over whole numbers. */
export class Subproblems {
  readonly feasibility: Feasibility;
  /** How many solves have been begun. */
  solves = 0;
  /** Its replies are raw values, which are recorded once their points are known to be feasible. */
  private readonly objective: Oracle;

  constructor(
    private readonly problem: Problem,
    readonly recorder: Recorder,
    private readonly lattice: Lattice,
    private readonly checked: HasDefinition,
    private readonly rough: HasDefinition,
  ) {
    this.feasibility = new Feasibility(problem, recorder, lattice);
    this.objective = objectiveOf(problem, recorder, {
      call: (...args) => recorder.call(...args),
      record: (_, raw) => raw,
    });
  }

  /** Calls `fn` at `x`, whose miss is known. */
  *valueAt(context: Context, x: Float64Array, miss: Miss): Routine<Candidate> {
    const raw = yield this.objective.value(context, x, false);
    return { ...miss, x, raw, value: this.recorder.record(x, raw, miss.violation) };
  }

  /** Calls `fn` at `x` if the constraints hold there. */
  *valueIfFeasible(context: Context, x: Float64Array): Routine<Candidate> {
    const miss = yield* this.feasibility.missAt(context, x);
    return miss.distance ? { x, ...NO_VALUE, ...miss } : yield* this.valueAt(context, x, miss);
  }

  /** The best point with the whole numbers of `x`, sought from its reals. `fn` is called only if one is feasible. */
  complete(context: Context, x: Float64Array): Routine<Candidate> {
    const box = this.boxAround(x);
    const hasRoom = this.lattice.real.length && this.feasibility.narrow(box) && !same(box.lower, box.upper);
    const start = inside(box, x);
    return hasRoom ? this.minimise(context, box, start) : this.valueIfFeasible(context, start);
  }

  /** The least value in a box, to the accuracy that a comparison needs. */
  *minimise(context: Context, box: Box, x: Float64Array): Routine<Candidate> {
    if (!(yield* this.feasibility.missAt(context, x)).distance)
      return yield* this.solve(context, box, x, 'rough');
    const nearest = yield* this.solve(context, box, x, 'feasible');
    return nearest.distance ? nearest : yield* this.solve(context, box, nearest.x, 'rough');
  }

  /** Solves for the reals of `x` to the user's tolerance, and checks them. */
  check(context: Context, x: Float64Array): Routine<Candidate> {
    return this.solve(context, this.boxAround(x), x, 'checked');
  }

  /** The bounds, with the whole numbers held as they are in `x`. */
  private boxAround(x: Float64Array): Box {
    const [lower, upper] = [clone(this.problem.scaled.lower), clone(this.problem.scaled.upper)];
    for (const i of this.lattice.whole) lower[i] = upper[i] = x[i];
    return { lower, upper };
  }

  private *solve(context: Context, box: Box, start: Float64Array, aim: Aim): Routine<Candidate> {
    const { problem, recorder } = this;
    const inner = this.runnerFor(box, start, aim);
    const toOuter = (x: Float64Array): Float64Array => problem.toSolver(inner.problem.toUser(x));
    const relay = ({ callback, x, out, difference }: Call): Request => {
      if (callback.user === level) return callback.read(0, x, out, undefined);
      const read: Call['callback']['read'] = (returned, _x, _out, lent) =>
        callback.read(returned, x, out, lent);
      return recorder.call({ ...callback, read }, toOuter(x), zeros(context.n), difference);
    };
    // The points of a relaxation are no answers. The others are handed in at once, in case a limit ends the run.
    const isAnswer = aim !== 'feasible' && this.lattice.whole.every((i) => box.lower[i] === box.upper[i]);
    const handIn = (): void => {
      const { x, raw, value, violation } = inner.evaluator.overallBest;
      if (isAnswer && value < Infinity) recorder.record(toOuter(x), raw, violation);
    };
    this.solves++;
    const result = yield* runWithin(context, inner, relay, handIn);
    handIn();
    if (isAnswer && result.status === 'unbounded') recorder.halt(result);
    const { value, raw, violation } = inner.evaluator.best;
    const x = toOuter(inner.evaluator.best.x);
    const miss = violation ? yield* this.feasibility.missAt(context, x) : FEASIBLE;
    const isUnknown = aim === 'feasible' || miss.distance > 0;
    return {
      x,
      ...(isUnknown ? NO_VALUE : { value, raw }),
      ...miss,
      result: aim === 'checked' ? result : undefined,
    };
  }

  /** The user's own problem in a smaller box, so that derivatives, scales and names all carry over. */
  private runnerFor(box: Box, start: Float64Array, aim: Aim): ReturnType<typeof createRunner> {
    const { problem } = this;
    const { integer, checkpoint, onIteration, gr, hess, ...shared } = problem.options;
    const { parscale, seed, noise, simd, tolerance, check } = problem.control;
    const inUserKind = (x: Float64Array): unknown => pack(problem.layout, problem.toUser(x));
    const solver = aim === 'checked' ? this.checked : this.rough;
    const byAim = {
      feasible: { target: 0 },
      rough: { noise, tolerance: Math.max(tolerance, ROUGH_TOLERANCE), maxit: 100 + 20 * start.length },
      checked: { noise, tolerance, check },
    };
    return createRunner(declarationOf(solver), inUserKind(start), aim === 'feasible' ? level : problem.fn, {
      ...shared,
      ...(aim !== 'feasible' && { gr, hess }),
      lower: inUserKind(box.lower),
      upper: inUserKind(box.upper),
      control: { fnscale: problem.fnscale, parscale, seed, simd, check: 'none', ...byAim[aim] },
    });
  }
}
