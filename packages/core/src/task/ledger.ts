// The accounts of one solve: counts, limits, the best point so far, and the end of the run.
import { clone, copy } from '../math/vectors.js';
import { defaultLimits } from '../problem/controls.js';
import { pack } from '../problem/layout.js';
import type { Problem } from '../problem/problem.js';
import type { Call, Outcome } from '../protocol.js';
import type { Counts, Progress, Status } from '../types.js';

/** A point that has been evaluated. */
export interface Best {
  /** The point, in the solver's units. */
  x: Float64Array;
  /** In the solver's units and sign; Infinity if it is not finite. */
  value: number;
  /** As `fn` returned it. */
  raw: number;
  /** 0 if the point counts as feasible. */
  violation: number;
}

/** Whether a point beats `best`: feasible ones first, then lower ones. */
export const beats = (value: number, violation: number, best: Best): boolean =>
  violation === best.violation ? value < best.value : violation < best.violation;

/** The outcome of a run with no minimum. */
export const UNBOUNDED: Outcome = {
  status: 'unbounded',
  reason: 'unbounded',
  message: 'The value improves without end. Check the sign of fn, or add bounds.',
};

const hasEscaped = (x: Float64Array, start: Float64Array): boolean =>
  x.some((element, i) => Math.abs(element) > 1e15 * Math.max(Math.abs(start[i]), 1));

// Without a gradient, each iteration costs about n more calls.
const DIFFERENCE_ALLOWANCE = 0.12;

/** The accounts of one solve. Drivers keep them; solvers reach them through their Task. */
export class Ledger {
  /** The calls made so far. */
  readonly counts: Counts = { fn: 0, gr: 0, hess: 0, differences: 0 };
  /** The iterations completed. */
  iterations = 0;
  /** The limit on iterations: the user's, or the default. */
  maxit: number;
  /** The limit on `calls`: the user's, or the default. */
  maxfeval: number;
  /** The best point since the last `setBestAside`. */
  best: Best;
  /** The value at the start, in the solver's units. */
  startValue = NaN;
  /** Why the run ended, once it has. */
  outcome: Outcome | undefined = undefined;
  /** Tells the drivers to drop every routine but the outermost. */
  halted = false;
  /** How many batches are open. */
  batchDepth = 0;
  /** The running solver is dropped at the end of the iteration that reaches either of these. */
  allowance = { iterations: Infinity, calls: Infinity };
  /** May give an answer that was verified before a limit cut short the search for a better one. */
  answerAtLimit: (() => Outcome | undefined) | undefined = undefined;
  private setAside: Best | undefined = undefined;
  /** An end that waits for the open batch, so that it does not depend on the order of the calls. */
  private due: Outcome | undefined = undefined;
  private bestIsFromOpenBatch = false;
  private readonly began = performance.now();

  constructor(
    /** What is being solved. */
    readonly problem: Problem,
  ) {
    const { control, definition, options, scaled } = problem;
    const n = scaled.start.length;
    const limits = defaultLimits(n);
    const differenced = definition.uses === 'values' || !options.gr;
    const growth = (definition.patience?.maxfeval ?? 1) * (differenced ? 1 + DIFFERENCE_ALLOWANCE * n : 1);
    this.maxit = control.maxit ?? limits.maxit * (definition.patience?.maxit ?? 1);
    this.maxfeval =
      control.maxfeval ??
      Math.max(Math.round(limits.maxfeval * growth), definition.patience?.leastCalls ?? 0);
    this.best = { x: clone(scaled.start), value: Infinity, raw: NaN, violation: Infinity };
  }

  /** The calls that count against `maxfeval`. The default limit covers the derivatives' calls too. */
  get calls(): number {
    const { fn, gr, hess } = this.counts;
    return this.problem.control.maxfeval === undefined ? fn + gr + hess : fn;
  }

  /** The time since the solve began. */
  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  /** The best point of the whole run. */
  get overallBest(): Best {
    const { best, setAside } = this;
    return setAside && !beats(best.value, best.violation, setAside) ? setAside : best;
  }

  /** Starts `best` afresh, for a search from elsewhere. The result still gets the best of the whole run. */
  setBestAside(): void {
    this.setAside = this.overallBest;
    this.best = { x: clone(this.best.x), value: Infinity, raw: NaN, violation: Infinity };
  }

  /** Makes `best` the best of the whole run again. */
  restoreBest(): void {
    this.best = this.overallBest;
    this.setAside = undefined;
  }

  /** Ends the run. The first reason given stands. */
  halt(outcome: Outcome): void {
    this.outcome ??= outcome;
    this.halted = true;
  }

  /** Ends the run if the user's signal has fired or the time is up. */
  haltIfInterrupted(): void {
    const { options, control } = this.problem;
    if (options.signal?.aborted) this.stop('stopped', 'aborted', 'The signal stopped the run.');
    else if (control.maxSeconds < Infinity && this.seconds >= control.maxSeconds)
      this.reachLimit('maxSeconds');
  }

  /** Ends the run at this limit. */
  reachLimit(name: 'maxit' | 'maxfeval' | 'maxSeconds'): void {
    const message = `The run reached its limit; raise control.${name}, or go on from par.`;
    this.halt(this.outcome ?? this.answerAtLimit?.() ?? { status: 'limit', reason: name, message });
  }

  /** Ends the run with this outcome, unless it has one. */
  stop(status: Status, reason: string, message: string): void {
    this.halt({ status, reason, message });
  }

  /** Counts a call, or halts and refuses it. The start is always evaluated, so that there is a value to report. */
  admit({ callback: { counter }, difference }: Call): boolean {
    if (this.counts.fn > 0) this.haltIfInterrupted();
    if (counter === 'fn' && this.calls >= this.maxfeval) this.reachLimit('maxfeval');
    if (this.halted) return false;
    if (counter === 'fn') this.counts.fn++;
    else if (counter) this.counts[counter]++;
    if (difference) this.counts.differences++;
    return true;
  }

  /** Notes the user's value at `x`, and returns it in the solver's units, or Infinity if it is not finite. */
  record(x: Float64Array, raw: number, violation = 0): number {
    const { best } = this;
    const scaled = raw / this.problem.fnscale;
    if (!Number.isFinite(scaled)) {
      if (best.value === Infinity) best.raw = raw;
      return Infinity;
    }
    if (beats(scaled, violation, best) || (scaled === best.value && this.winsTie(x, violation))) {
      copy(best.x, x);
      best.value = scaled;
      best.raw = raw;
      best.violation = violation;
      this.bestIsFromOpenBatch = this.batchDepth > 0;
      if (violation === 0) this.noteEnd();
    }
    return scaled;
  }

  /** Notes that calls may now finish in any order. */
  openBatch(): void {
    this.batchDepth++;
  }

  /** Notes the end of a batch, and acts on any end that waited for it. */
  closeBatch(): void {
    if (--this.batchDepth > 0) return;
    this.bestIsFromOpenBatch = false;
    if (this.due) this.haltAfterBatch(this.due);
  }

  /** Ends the run as soon as no batch is open. */
  haltAfterBatch(outcome: Outcome): void {
    if (this.outcome) return;
    if (this.due?.status !== 'converged') this.due = outcome;
    if (this.batchDepth === 0) this.halt(this.due);
  }

  /** Counts an iteration, and writes the trace. */
  countIteration(): void {
    this.iterations++;
    const { control, options, definition } = this.problem;
    if (!control.trace) return;
    const { par, value } = this.progress();
    const point =
      control.trace > 1
        ? ` at ${JSON.stringify(ArrayBuffer.isView(par) ? [...(par as Float64Array)] : par)}`
        : '';
    (options.log ?? console.log)(`${definition.name} iteration ${this.iterations}: value ${value}${point}`);
  }

  /** Acts on what `onIteration` said, and returns whether the running solver has used up its allowance. */
  closeIteration(said: unknown): boolean {
    if (said === false) this.stop('stopped', 'callback', 'The caller stopped the run.');
    if (this.iterations >= this.maxit) this.reachLimit('maxit');
    return this.iterations >= this.allowance.iterations || this.calls >= this.allowance.calls;
  }

  /** The best point so far, in the user's units. */
  progress(): Progress<unknown> {
    const { problem, overallBest, iterations, seconds } = this;
    const par = pack(problem.layout, problem.toUser(overallBest.x)) as Progress<unknown>['par'];
    return { par, value: overallBest.raw, iterations, counts: { ...this.counts }, seconds };
  }

  /** Equal values within one batch are ranked by their points, as their order of arrival can vary. */
  private winsTie(x: Float64Array, violation: number): boolean {
    const { best } = this;
    if (!this.bestIsFromOpenBatch || violation !== best.violation) return false;
    for (let i = 0; i < x.length; i++) if (x[i] !== best.x[i]) return x[i] < best.x[i];
    return false;
  }

  /** Looks at a new best point for the two ends that need no solver: the target, and a fall without end. */
  private noteEnd(): void {
    const { control, fnscale, scaled } = this.problem;
    const { x, value } = this.best;
    if (control.target !== undefined && value <= control.target / fnscale) {
      this.haltAfterBatch({
        status: 'converged',
        reason: 'target',
        message: 'The value reached control.target.',
      });
    }
    const fall = (this.startValue - value) / Math.abs(this.startValue);
    if (!(fall > 1e10)) return;
    // The second test catches a value that would overflow before its parameters have gone far.
    if (hasEscaped(x, scaled.start) || value < -1e100 * Math.max(Math.abs(this.startValue), 1))
      this.haltAfterBatch(UNBOUNDED);
  }
}
