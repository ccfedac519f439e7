// Protocol 1, in which a solver works on a task, and a new kind of problem is a subclass of it.

import { valueThenGradient } from '../context/view.js';
import type { Best, Derivatives, Oracle } from '../contract/context.js';
import type { Method } from '../contract/method.js';
import type { Call, Callback, Outcome, Request, Routine, Verdict } from '../contract/requests.js';
import { forgetDifferences, useCentralDifferences } from '../derivatives/cache.js';
import { differenceGradient } from '../derivatives/gradient.js';
import { derivativesAt, differenceHessian } from '../derivatives/hessian.js';
import { objectiveOf } from '../evaluate/objective.js';
import type { Workspace } from '../linalg/workspace.js';
import { zeros } from '../math/vectors.js';
import type { Declaration } from '../problem/declaration.js';
import type {
  Problem as ReadProblem,
  ReadOptions as SharedOptions,
  UserFunction,
} from '../problem/problem.js';
import { RUN_ON_TASK } from '../run/define.js';
import { Runner } from '../run/runner.js';
import type { CheckKind, Result } from '../types.js';
import { contextOf } from './context.js';
import { Gauge, type Ledger } from './ledger.js';

/** @deprecated Use `Method`. */
export interface SolverDefinition<C = unknown, E = unknown> extends Declaration<C> {
  /** Makes a subclass of Task, for residuals or constraints. It may throw for invalid options. */
  createTask?(problem: Problem): Task;
  /** Minimises from `x`, which it may overwrite and whose value is given. It may be run again from a lower point. */
  solve(task: Task, x: Float64Array, value: number, control: C): Routine<Outcome>;
  /** Replaces the check of the answer. `round` counts the checks that have already failed. */
  check?(task: Task, round: number): Routine<Verdict>;
  /** Gives the extra result fields, however the run ended. It may be a routine, which the limits bind. */
  finish?(task: Task, result: Result<unknown>): E | Routine<E>;
}

/** @deprecated Use `Approximator`. */
export interface Differences {
  /** Fills `gradient` at `x`; as `hess`, it fills the n × n `hessian` too. */
  approximate(
    task: Task,
    x: Float64Array,
    value: number,
    gradient: Float64Array,
    hessian?: Float64Array,
  ): Routine;
}

/** @deprecated Use the toolkit's. */
export interface ReadOptions extends SharedOptions {
  /** The gradient, a way to approximate it, or `true` if `fn` fills it. */
  gr?: boolean | UserFunction | Differences;
  /** The Hessian, or a way to approximate it. */
  hess?: UserFunction | Differences;
}

/** @deprecated Use the toolkit's. */
export interface Problem extends ReadProblem {
  /** The method for which the arguments were read. */
  readonly definition: SolverDefinition;
  /** The user's options. */
  readonly options: ReadOptions;
}

/** @deprecated Use `Scales`. */
export type TaskGauge = Gauge<Problem>;

/** @deprecated Use `Run.budget` or `Recorder`. */
export type TaskLedger = Ledger<Problem>;

// A subclass may use any name for a member of its own, so what a task has gained is kept beside it.
const oracles = /* @__PURE__ */ new WeakMap<Task, Oracle>();
const states = /* @__PURE__ */ new WeakMap<Task, Map<unknown, unknown>>();

/** What a method has prepared for this task. */
export function stateOf(task: Task, method: Method): unknown {
  const known = states.get(task) ?? new Map();
  states.set(task, known);
  if (!known.has(method.prepare)) known.set(method.prepare, method.prepare?.(task.problem, task.ledger));
  return known.get(method.prepare);
}

/** A task whose requests go to the oracle of a method of protocol 2. */
export function taskFor(method: Method, problem: Problem): Task {
  const task = new Task(problem);
  const state = stateOf(task, method);
  const oracle = method.oracle?.(state);
  if (oracle) oracles.set(task, oracle);
  return Object.assign(task, {
    tolerance: method.tolerance?.(problem.control) ?? task.tolerance,
    exactGradient: oracle ? oracle.exactGradient : task.exactGradient,
  });
}

/** A solve of this task by a method of protocol 2. */
export const runnerOn = (task: Task, method: Method): Runner =>
  new Runner(method, stateOf(task, method), task.ledger, contextOf(task), task, differenceHessian);

function runOn(
  this: Task,
  method: Method,
  x: Float64Array,
  value: number,
  control: unknown,
): Routine<Outcome> {
  const state = stateOf(this, method);
  if (!method.solve) return method.strategy?.(runnerOn(this, method), state) as Routine<Outcome>;
  if (method.differenceStep) this.differenceStep = method.differenceStep(control);
  return method.solve(contextOf(this), x, value, control, state);
}

const oracleOf = (task: Task): Oracle => oracles.get(task) as Oracle;

/** @deprecated A solver gets a `Context`, whose members most of these are, and an `Oracle` replaces a subclass. */
export class Task extends Gauge<Problem> {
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
  /** The solver's latest workspace. */
  workspace: Workspace | undefined = undefined;
  /** Whether a solver that has ended ran on the WebAssembly kernels. */
  simd = false;
  /** Which check ran last. */
  checked: CheckKind = 'none';
  /** The last second derivative measured along each axis. */
  axisCurvature: Float64Array | undefined = undefined;
  /** The last Hessian asked for. */
  lastDerivatives: Derivatives | undefined = undefined;
  /** The gradient at the point that was last checked. */
  checkedGradient: { x: Float64Array; gradient: Float64Array } | undefined = undefined;
  /** The one object through which every call is asked for. */
  readonly request: Call;
  private scratchPoint: Float64Array | undefined = undefined;

  constructor(problem: Problem) {
    super(problem);
    const { ledger } = this;
    const objective = objectiveOf(problem, ledger, {
      call: (...args) => this.call(...args),
      record: (x, raw) => ledger.record(x, raw, this.violation(x)),
    });
    oracles.set(this, objective);
    this.lower = problem.scaled.lower;
    this.upper = problem.scaled.upper;
    this.n = this.start.length;
    this.bounded = problem.bounded;
    this.exactGradient = objective.exactGradient && problem.definition.uses !== 'values';
    this.central = problem.control.noise > 0;
    this.request = ledger.request;
    Object.defineProperty(this, RUN_ON_TASK, { value: runOn });
  }

  /** The best point so far. */
  get best(): Readonly<Best> {
    return this.ledger.best;
  }

  /** A vector for a trial point. */
  get scratch(): Float64Array {
    this.scratchPoint ??= zeros(this.n);
    return this.scratchPoint;
  }

  /** How far `x` is from feasible. A subclass with more constraints than the box overrides it. */
  violation(_x: Float64Array): number {
    return 0;
  }

  /** Asks for the value at `x`. */
  value(x: Float64Array, difference = false): Request {
    return oracleOf(this).value(contextOf(this), x, difference);
  }

  /** Asks for the gradient at `x`, whose value is known. */
  gradient(x: Float64Array, value: number, out: Float64Array, curvature?: Float64Array): Request {
    const context = contextOf(this);
    return (
      oracleOf(this).gradient?.(context, x, value, out) ??
      differenceGradient(context, x, value, out, curvature)
    );
  }

  /** Asks for the value at `x`, and for the gradient if the value is finite. */
  valueAndGradient(x: Float64Array, out: Float64Array): Request {
    const context = contextOf(this);
    return oracleOf(this).valueAndGradient?.(context, x, out) ?? valueThenGradient(context, x, out);
  }

  /** Switches from forward to central differences, and says whether that was a change. */
  refineGradient(): boolean {
    const isNamed = typeof this.problem.options.gr === 'object';
    return !this.exactGradient && !isNamed && useCentralDifferences(contextOf(this));
  }

  /** Asks for the gradient and the row-major n × n Hessian at `x`. */
  derivatives(x: Float64Array, value: number, gradient: Float64Array, hessian: Float64Array): Routine {
    return derivativesAt(contextOf(this), x, value, gradient, hessian, oracleOf(this));
  }

  /** Asks for `count` independent requests, each of at most `callsEach` calls. */
  batch(count: number, callsEach: number, member: (index: number) => Request): Request {
    return { kind: 'batch', count, callsEach, member };
  }

  /** Ends an iteration. */
  iteration(): Request {
    return { kind: 'iteration' };
  }

  /** Forgets what was learnt near the best point, for a search from elsewhere. */
  startAfresh(): void {
    this.ledger.setBestAside();
    forgetDifferences(contextOf(this).with({ height: Infinity, kinkHeight: 0 }));
  }

  /** Lets go of the solver's memory. */
  releaseWorkspace(): void {
    this.simd ||= !!this.workspace?.memory;
    this.workspace = undefined;
  }

  /** Adds a warning to the result, once for each code. */
  warn(code: string, message: string): void {
    this.problem.warn(code, message);
  }

  /** Asks for one call of a user's function at `x`. */
  call(callback: Callback, x: Float64Array, out: Float64Array, difference = false): Request {
    return this.ledger.call(callback, x, out, difference);
  }
}
