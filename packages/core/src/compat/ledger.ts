// The accounts and the scales, as protocol 1 shows them.
import type { Outcome } from '../contract/requests.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { LocalScales } from '../evaluate/scales.js';
import type { Problem } from '../problem/problem.js';

/** @deprecated A strategy reads `Run.budget`, and an oracle hands its evaluations to a `Recorder`. */
export class Ledger<P extends Problem = Problem> extends Evaluator {
  /** What is being solved. */
  declare readonly problem: P;
  /** May give an answer that was verified before a limit cut short the search for a better one. */
  answerAtLimit: (() => Outcome | undefined) | undefined = undefined;

  /** Ends the run at this limit. */
  override reachLimit(name: 'maxit' | 'maxfeval' | 'maxSeconds'): void {
    const answer = this.outcome ?? this.answerAtLimit?.();
    if (answer) this.halt(answer);
    else super.reachLimit(name);
  }
}

/** The scales under a gauge's present fields, which its users may change at any time. */
const scalesOf = (gauge: Gauge): LocalScales =>
  new LocalScales(gauge.problem, gauge.ledger, gauge, gauge.tolerance, gauge.depth, gauge.kinkHeight);

/** The same, but asking the gauge for whatever a subclass may have overridden. */
const steeredScales = (gauge: Gauge): LocalScales =>
  Object.assign(scalesOf(gauge), {
    size: gauge.size.bind(gauge),
    noise: gauge.noise.bind(gauge),
    resolution: gauge.resolution.bind(gauge),
  });

/** @deprecated Use `Scales`, whose members these are. */
export class Gauge<P extends Problem = Problem> {
  /** The user's start. */
  readonly start: Float64Array;
  /** The relative accuracy wanted in the value. */
  readonly tolerance: number;
  /** The counts, the limits and the best point. */
  readonly ledger: Ledger<P>;
  /** The height of the function around the point that was last checked. */
  depth = Infinity;
  /** How much the sides of a kink at the best point rise; 0 if there is none. */
  kinkHeight = 0;
  /** The last measured error in the value, and the size of the value then. */
  measuredNoise: { error: number; level: number } | undefined = undefined;

  constructor(
    /** The validated arguments. */
    readonly problem: P,
  ) {
    this.start = problem.scaled.start;
    this.tolerance = problem.control.tolerance;
    this.ledger = new Ledger<P>(problem);
  }

  /** The size of parameter `i` at `x`. */
  size(x: Float64Array, i: number): number {
    return scalesOf(this).size(x, i);
  }

  /** The error to expect in a value of this size. */
  noise(value: number): number {
    return scalesOf(this).noise(value);
  }

  /** The least change that matters at `value`, noise apart. */
  resolution(value: number, depth: number, tolerance: number = this.tolerance): number {
    return scalesOf(this).resolution(value, depth, tolerance);
  }

  /** Whether the minimum is evidently 0. */
  isAllButZero(value: number): boolean {
    return steeredScales(this).isAllButZero(value);
  }

  /** Whether a decrease is too small to matter at `value`. */
  negligible(decrease: number, value: number, x?: Float64Array, step?: Float64Array): boolean {
    return steeredScales(this).negligible(decrease, value, x, step);
  }
}
