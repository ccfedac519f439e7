// What a solver sees of its problem, and the requests that it can make.
import { watchForEndlessSlope } from '../check/endless-slope.js';
import { differenceGradient } from '../differences/gradient.js';
import { differenceHessian } from '../differences/hessian.js';
import type { Workspace } from '../linalg/workspace.js';
import { clone, copy, hasNaN, same, zeros } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';
import type { Call, Callback, Differences, Request, Routine } from '../protocol.js';
import type { CheckKind } from '../types.js';
import { gradientGiven, readGradient, readHessian, readValue } from './callbacks.js';
import { Gauge } from './gauge.js';
import type { Best } from './ledger.js';

/** The derivatives at a point. */
export interface Derivatives {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  hessian: Float64Array;
}

const ITERATION = { kind: 'iteration' } as const;
// Above this size, copying each gradient costs more than the one call that it may save.
const LARGEST_REMEMBERED = 100;
// A solver that keeps asking for points that are not numbers would otherwise never meet a limit.
const MOST_INVALID_POINTS = 10_000;
// The first iteration after which an endless slope is looked for; then at each doubling.
const FIRST_WATCH = 8;

/**
 * A solver's view of one solve: minimise over `n` numbers between `lower` and `upper`.
 * Yield each request as soon as it is made. A point is first moved into the box, in place.
 */
export class Task extends Gauge {
  /** How many parameters are free. */
  readonly n: number;
  /** The lower bounds, in the solver's units. */
  readonly lower: Float64Array;
  /** The upper bounds, in the solver's units. */
  readonly upper: Float64Array;
  /** Whether any bound is finite. */
  readonly bounded: boolean;
  /** Whether gradients come from the user rather than from differences. */
  exactGradient: boolean;
  /** Whether difference gradients are central. */
  central: boolean;
  /** The forward step as a share of each parameter, for a method with such a control. */
  differenceStep: number | undefined = undefined;
  /** The solver's latest workspace, which tells whether it runs on the WebAssembly kernels. */
  workspace: Workspace | undefined = undefined;
  /** Whether a solver that has ended ran on the WebAssembly kernels. */
  simd = false;
  /** Which check ran last. */
  checked: CheckKind = 'none';
  /** The last second derivative measured along each axis, from which difference steps start. */
  axisCurvature: Float64Array | undefined = undefined;
  /** The last Hessian asked for. The next is differenced along its eigenvectors. */
  lastDerivatives: Derivatives | undefined = undefined;
  /** The gradient at the point that was last checked. */
  checkedGradient: { x: Float64Array; gradient: Float64Array } | undefined = undefined;
  private lastGradient: { x: Float64Array; gradient: Float64Array } | undefined = undefined;
  private scratchPoint: Float64Array | undefined = undefined;
  private invalidPoints = 0;
  private readonly approximation: Differences | undefined;
  /** The one object through which every call is asked for. */
  readonly request: Call;
  private readonly fn: Callback;
  private readonly gr: Callback | undefined;

  constructor(problem: Problem) {
    super(problem);
    const { scaled, options, control, fn } = problem;
    const { gr } = options;
    this.lower = scaled.lower;
    this.upper = scaled.upper;
    this.n = scaled.start.length;
    this.bounded = problem.bounded;
    // A direct search is chosen where derivatives are not to be trusted, so its check does without them too.
    this.exactGradient = problem.definition.uses !== 'values' && (gr === true || typeof gr === 'function');
    this.approximation = typeof gr === 'object' ? gr : undefined;
    this.central = control.noise > 0;
    this.fn = {
      user: fn,
      counter: 'fn',
      fills: gr === true,
      read: (returned, x, out, lent) => {
        const value = this.ledger.record(x, readValue(returned), this.violation(x));
        if (gr === true && this.exactGradient) this.takeGradient(lent, x, out);
        return value;
      },
    };
    this.gr =
      typeof gr === 'function'
        ? {
            user: gr,
            counter: 'gr',
            fills: true,
            read: (returned, x, out, lent) => this.takeGradient(gradientGiven(gr, returned, lent), x, out),
          }
        : undefined;
    this.request = { kind: 'call', callback: this.fn, x: this.start, out: this.start, difference: false };
  }

  /** The best point so far. */
  get best(): Readonly<Best> {
    return this.ledger.best;
  }

  /** A vector for a trial point. Members of a batch share it, so fill all of it just before each request. */
  get scratch(): Float64Array {
    this.scratchPoint ??= zeros(this.n);
    return this.scratchPoint;
  }

  /** How far `x` is from feasible. A subclass with more constraints than the box overrides it. */
  violation(_x: Float64Array): number {
    return 0;
  }

  /** Asks for the value at `x`. The reply is Infinity where `fn` is not finite. */
  value(x: Float64Array, difference = false): Request {
    return this.call(this.fn, x, this.fn.fills ? this.gradientMemory().gradient : x, difference);
  }

  /**
   * Asks for the gradient at `x`, whose value is known. It may hold NaN or Infinity.
   * `curvature`, an estimate of the Hessian's diagonal, improves forward differences.
   */
  gradient(x: Float64Array, value: number, out: Float64Array, curvature?: Float64Array): Request {
    if (!this.exactGradient) {
      return (
        this.approximation?.approximate(this, x, value, out) ??
        differenceGradient(this, x, value, out, curvature)
      );
    }
    const last = this.lastGradient;
    if (!last || this.ledger.batchDepth > 0 || !same(x, last.x)) return this.call(this.gr ?? this.fn, x, out);
    copy(out, last.gradient);
    return 0;
  }

  /** Asks for the value at `x`, and for the gradient if the value is finite. */
  valueAndGradient(x: Float64Array, out: Float64Array): Request {
    return this.fn.fills ? this.call(this.fn, x, out) : this.valueThenGradient(x, out);
  }

  /** Switches from forward to central differences, and says whether that was a change worth trying again for. */
  refineGradient(): boolean {
    if (this.exactGradient || this.central || this.approximation) return false;
    this.central = true;
    return true;
  }

  /** Asks for the gradient and the row-major n × n Hessian at `x`, whose value is known. Not for batches. */
  *derivatives(x: Float64Array, value: number, gradient: Float64Array, hessian: Float64Array): Routine {
    const { n, problem } = this;
    const { hess } = problem.options;
    let last = this.lastDerivatives;
    if (last && same(x, last.x)) {
      copy(gradient, last.gradient);
      copy(hessian, last.hessian);
      return;
    }
    if (typeof hess === 'function') {
      yield this.gradient(x, value, gradient);
      const read = (rows: unknown): number => {
        readHessian(problem, rows, hessian);
        return 0;
      };
      yield this.call({ user: hess, counter: 'hess', read }, x, hessian);
    } else
      yield hess
        ? hess.approximate(this, x, value, gradient, hessian)
        : differenceHessian(this, x, value, gradient, hessian);
    last ??= { x: zeros(n), value, gradient: zeros(n), hessian: zeros(n * n) };
    copy(last.x, x);
    last.value = value;
    copy(last.gradient, gradient);
    copy(last.hessian, hessian);
    this.lastDerivatives = last;
  }

  /** Asks for `count` independent requests, each of at most `callsEach` calls. They must not end iterations. */
  batch(count: number, callsEach: number, member: (index: number) => Request): Request {
    return { kind: 'batch', count, callsEach, member };
  }

  /** Ends an iteration. Yield it from the solver's own generator, or through `yield*`. */
  iteration(): Request {
    const count = this.ledger.iterations;
    const watch = count >= FIRST_WATCH && (count & (count - 1)) === 0;
    return watch ? (watchForEndlessSlope(this, ITERATION) ?? ITERATION) : ITERATION;
  }

  /** Forgets what was learnt near the best point, for a search from elsewhere. The result still gets the best of all. */
  startAfresh(): void {
    this.ledger.setBestAside();
    this.depth = Infinity;
    this.kinkHeight = 0;
    this.lastDerivatives = this.axisCurvature = this.measuredNoise = undefined;
    this.central = this.problem.control.noise > 0;
  }

  /** Lets go of the solver's memory, so that it can be collected before the check takes its own. */
  releaseWorkspace(): void {
    this.simd ||= !!this.workspace?.memory;
    this.workspace = undefined;
  }

  /** Adds a warning to the result, once for each code. */
  warn(code: string, message: string): void {
    const { warnings } = this.problem;
    if (!warnings.some((warning) => warning.code === code)) warnings.push({ code, message });
  }

  /** Asks for one call of a user's function at `x`. A point that is not finite gets Infinity and no call. */
  call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
    const { request, lower, upper, n } = this;
    if (this.bounded) {
      for (let i = 0; i < n; i++) {
        if (x[i] < lower[i]) x[i] = lower[i];
        else if (x[i] > upper[i]) x[i] = upper[i];
      }
    }
    for (let i = this.workspace?.isFinite?.(x) ? n : 0; i < n; i++) {
      if (Number.isFinite(x[i])) continue;
      if (out !== x) out.fill(NaN);
      if (++this.invalidPoints > MOST_INVALID_POINTS)
        this.ledger.halt({ status: 'stalled', reason: 'no-progress' });
      return Infinity;
    }
    request.callback = callback;
    request.x = x;
    request.out = out;
    request.difference = difference;
    return request;
  }

  private *valueThenGradient(x: Float64Array, out: Float64Array): Routine<number> {
    const value = yield this.value(x);
    if (value < Infinity) yield this.gradient(x, value, out);
    return value;
  }

  /** The place of the last gradient, marked as belonging to no point yet. */
  private gradientMemory(): { x: Float64Array; gradient: Float64Array } {
    this.lastGradient ??= { x: clone(this.start), gradient: zeros(this.n) };
    this.lastGradient.x[0] = NaN;
    return this.lastGradient;
  }

  private takeGradient(given: unknown, x: Float64Array, out: Float64Array): number {
    const { ledger } = this;
    readGradient(this.problem, given, out);
    const isFirst = (this.gr ? ledger.counts.gr : ledger.counts.fn) === 1;
    if (isFirst && ledger.best.value < Infinity && same(x, this.start) && hasNaN(out)) {
      ledger.stop(
        'bad-start',
        'gradient-not-finite',
        'The gradient holds NaN at the start. Check gr, or start elsewhere.',
      );
    }
    // What a batch leaves behind would depend on the order of its calls.
    if (ledger.batchDepth === 0 && (this.n <= LARGEST_REMEMBERED || out === this.lastGradient?.gradient)) {
      const memory = this.gradientMemory();
      copy(memory.x, x);
      if (out !== memory.gradient) copy(memory.gradient, out);
    }
    return 0;
  }
}
