// The accounts of one solve: counts, limits, the best point so far, and the end of the run.
import type { Best, Recorder } from '../contract/context.js';
import type { Call, Callback, Outcome, Request } from '../contract/requests.js';
import type { Workspace } from '../linalg/workspace.js';
import { clone, copy } from '../math/vectors.js';
import { defaultLimits } from '../problem/controls.js';
import { pack } from '../problem/layout.js';
import type { Problem } from '../problem/problem.js';
import type { Counts, Progress, Status } from '../types.js';
import { beats, Incumbent, unevaluated } from './incumbent.js';

/** The outcome of a run with no minimum. */
export const UNBOUNDED: Outcome = {
  status: 'unbounded',
  reason: 'unbounded',
  message: 'The value improves without end. Check the sign of fn, or add bounds.',
};

// Without a gradient, each iteration costs about n more calls.
const DIFFERENCE_ALLOWANCE = 0.12;
// A solver that keeps asking for points that are not numbers would otherwise never meet a limit.
const MOST_INVALID_POINTS = 10_000;

/** The accounts of one solve. The drivers keep them, and oracles hand in their evaluations. */
export class Evaluator extends Incumbent implements Recorder {
  /** The calls made so far. */
  readonly counts: Counts = { fn: 0, gr: 0, hess: 0, differences: 0 };
  /** The iterations completed. */
  iterations = 0;
  /** The limit on iterations: the user's, or the default. */
  maxit: number;
  /** The limit on `calls`: the user's, or the default. */
  maxfeval: number;
  /** Why the run ended, once it has. */
  outcome: Outcome | undefined = undefined;
  /** Tells the drivers to drop every routine but the outermost. */
  halted = false;
  /** How many batches are open. */
  batchDepth = 0;
  /** The running solver is dropped at the end of the iteration that reaches either of these. */
  allowance = { iterations: Infinity, calls: Infinity };
  /** The number of the outermost open batch; 0 if none is open. */
  batchNumber = 0;
  /** The last value that was not finite, in the solver's sign. */
  lastUndefined = NaN;
  /** The running solver's workspace. */
  workspace: Workspace | undefined = undefined;
  /** Whether a solver that has ended ran on the WebAssembly kernels. */
  simd = false;
  /** Called when a search has a new best point. */
  onBest: (() => void) | undefined = undefined;
  /** The one object through which every call is asked for. */
  readonly request: Call;
  private setAside: Best | undefined = undefined;
  /** An end that waits for the open batch, so that it does not depend on the order of the calls. */
  private due: Outcome | undefined = undefined;
  private batches = 0;
  private callsBeforeValue = 0;
  private invalidPoints = 0;
  private readonly began = performance.now();

  constructor(
    /** What is being solved. */
    readonly problem: Problem,
  ) {
    super(problem.scaled.start);
    const { control, definition, options } = problem;
    const { x } = this.best;
    const n = x.length;
    const limits = defaultLimits(n);
    const differenced = definition.uses === 'values' || !options.gr;
    const growth = (definition.patience?.maxfeval ?? 1) * (differenced ? 1 + DIFFERENCE_ALLOWANCE * n : 1);
    this.maxit = control.maxit ?? limits.maxit * (definition.patience?.maxit ?? 1);
    this.maxfeval =
      control.maxfeval ??
      Math.max(Math.round(limits.maxfeval * growth), definition.patience?.leastCalls ?? 0);
    this.request = { kind: 'call', callback: undefined as never, x, out: x, difference: false };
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
    this.best = unevaluated(this.best.x);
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

  /** Ends the run as `haltIfInterrupted` does, and says whether it has ended. */
  isInterrupted(): boolean {
    this.haltIfInterrupted();
    return this.halted;
  }

  /** Ends the run at this limit. */
  reachLimit(name: 'maxit' | 'maxfeval' | 'maxSeconds'): void {
    this.stop('limit', name, `The run reached its limit; raise control.${name}, or go on from par.`);
  }

  /** Ends the run with this outcome, unless it has one. */
  stop(status: Status, reason: string, message: string): void {
    this.halt({ status, reason, message });
  }

  /** Asks for one call of a user's function at `x`. A point that is not finite gets Infinity and no call. */
  call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
    const { request, problem } = this;
    const n = x.length;
    if (problem.bounded) {
      const { lower, upper } = problem.scaled;
      for (let i = 0; i < n; i++) {
        if (x[i] < lower[i]) x[i] = lower[i];
        else if (x[i] > upper[i]) x[i] = upper[i];
      }
    }
    for (let i = this.workspace?.isFinite?.(x) ? n : 0; i < n; i++) {
      if (Number.isFinite(x[i])) continue;
      if (out !== x) out.fill(NaN);
      if (++this.invalidPoints > MOST_INVALID_POINTS) this.halt({ status: 'stalled', reason: 'no-progress' });
      return Infinity;
    }
    request.callback = callback;
    request.x = x;
    request.out = out;
    request.difference = difference;
    return request;
  }

  /** Counts a call, or halts and refuses it. The start is always evaluated, so that there is a value to report. */
  admit({ callback: { counter }, difference }: Call): boolean {
    // The constraints or the projection at the start come before its value.
    if (this.counts.fn > 0 || this.callsBeforeValue++ > 2) this.haltIfInterrupted();
    if (counter === 'fn' && this.calls >= this.maxfeval) this.reachLimit('maxfeval');
    if (this.halted) return false;
    if (counter === 'fn') this.counts.fn++;
    else if (counter) this.counts[counter] = (this.counts[counter] ?? 0) + 1;
    if (difference) this.counts.differences++;
    return true;
  }

  /** Notes one evaluation, and returns its value in the solver's units, or Infinity if that is not finite. */
  record(x: Float64Array, raw: number, violation = 0, vector?: Float64Array): number {
    const { best } = this;
    const value = raw / this.problem.fnscale;
    const isDefined = Number.isFinite(value);
    if (!isDefined) this.lastUndefined = value;
    // While no value has been finite, the result reports the last.
    if (isDefined ? this.offer(x, value, violation, this.batchNumber) : best.value === Infinity) {
      best.raw = raw;
      if (vector) best.vector = best.vector ? copy(best.vector, vector) : clone(vector);
      if (isDefined) this.onBest?.();
      if (isDefined && violation === 0) this.noteEnd();
    }
    return isDefined ? value : Infinity;
  }

  /** Replaces the violation of the best point. */
  reviseViolation(violation: number): void {
    this.best.violation = violation;
  }

  /** Lets go of the solver's memory, so that it can be collected before the check takes its own. */
  releaseWorkspace(): void {
    this.simd ||= !!this.workspace?.memory;
    this.workspace = undefined;
  }

  /** Notes that calls may now finish in any order. */
  openBatch(): void {
    if (this.batchDepth++ === 0) this.batchNumber = ++this.batches;
  }

  /** Notes the end of a batch, and acts on any end that waited for it. */
  closeBatch(): void {
    if (--this.batchDepth > 0) return;
    this.batchNumber = 0;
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

  /** Looks at a new best point for the two ends that need no solver: the target, and a fall without end. */
  private noteEnd(): void {
    const { control, fnscale } = this.problem;
    const { value } = this.best;
    if (control.target !== undefined && value <= control.target / fnscale) {
      this.haltAfterBatch({
        status: 'converged',
        reason: 'target',
        message: 'The value reached control.target.',
      });
    }
    // Such a value would overflow before the look along its slope.
    if (value < -1e100 * Math.max(Math.abs(this.startValue), 1)) this.haltAfterBatch(UNBOUNDED);
  }
}
