// One interface for any algorithm.
import { type HasDefinition, type Numbers, OptxError, type Warning } from '@optx/core';
import { checkedRecord, SOLVER } from '@optx/core/toolkit';
import { CustomRun } from './custom-run.js';
import { Deadline, isTimeOut } from './deadline.js';
import { describe, isSolverEntry, readDefinition, readEntry } from './entry.js';
import type {
  Definition,
  Direction,
  Entry,
  OptimizerOptions,
  OptimizerResult,
  OptimizerSummary,
  PlainObjective,
  RunOptions,
} from './optimizer-types.js';
import { type Finding, type Job, type Run, readJob } from './run.js';
import { Settings } from './settings.js';
import { solverRun } from './solver-run.js';
import { checked, checkedNames, messageOf } from './validate.js';

const OPTIONS = ['arguments', 'label', 'seconds', 'outputIgnore', 'hideWarnings', 'verbose', 'log'];

/** An Objective with the targets `T`, or a plain function of the flat vector. */
export type Optimizable<T> =
  | {
      /** A flat vector as the targets. */
      split(flat: Numbers): T;
    }
  | PlainObjective;

/** The arguments of a run over the targets `T`, with the further options `O`. */
export type RunArguments<T, O = unknown> = [
  objective: Optimizable<T>,
  initial: number | Numbers | NoInfer<T>,
  options?: RunOptions<NoInfer<T>> & O,
];

/** An algorithm behind one interface, with maximising, timing, a time limit, and errors kept in the result. */
export class Optimizer extends Settings {
  private entry?: Entry;
  private name?: string;
  private passed: Readonly<Record<string, unknown>> = {};
  private ignored: readonly string[] = [];

  /** `which` is a solver, an entry of a dictionary, or `'custom'`, which needs a call of `definition` next. */
  constructor(which: HasDefinition | Entry | 'custom', options: OptimizerOptions = {}) {
    super(checkedRecord('options', options, OPTIONS));
    if (typeof which === 'string' && which !== 'custom')
      throw new OptxError(
        'unknown-method',
        `The bare Optimizer knows no names; give it the solver "${which}" itself.`,
      );
    if (which === 'custom') this.report('Call definition() next, to say how to run the algorithm.');
    else this.entry = readEntry(which);
    if (options.label !== undefined) this.label = options.label;
    this.arguments = options.arguments ?? {};
    this.outputIgnore = options.outputIgnore ?? [];
  }

  /** Its name. */
  get label(): string {
    return this.name ?? this.entry?.label ?? 'custom';
  }

  set label(label: string) {
    this.name = checked('label', 'string', label);
  }

  /** What it passes to the algorithm on every run. */
  get arguments(): Readonly<Record<string, unknown>> {
    return this.passed;
  }

  set arguments(values: Readonly<Record<string, unknown>>) {
    this.passed = Object.freeze({ ...checkedRecord('arguments', values) });
  }

  /** The names that it leaves out of `output`. */
  get outputIgnore(): readonly string[] {
    return this.ignored;
  }

  set outputIgnore(names: readonly string[]) {
    this.ignored = Object.freeze(checkedNames('outputIgnore', names));
  }

  /** What it runs; undefined for `'custom'` until `definition` is called. */
  get defined(): Readonly<Entry> | undefined {
    return this.entry;
  }

  /** The function that it runs: a custom algorithm, or an optx solver. */
  get algorithm(): Definition['algorithm'] | HasDefinition {
    const entry = this.runnable();
    return isSolverEntry(entry) ? entry.solver : entry.algorithm;
  }

  set algorithm(algorithm: Definition['algorithm'] | HasDefinition) {
    if (SOLVER in checked('algorithm', 'function', algorithm))
      this.entry = readEntry(algorithm as HasDefinition);
    else this.redefine({ algorithm: algorithm as Definition['algorithm'] });
  }

  /** What the algorithm does natively. */
  get direction(): Direction {
    const entry = this.runnable();
    return isSolverEntry(entry) ? 'min' : entry.direction;
  }

  set direction(direction: Direction) {
    this.redefine({ direction });
  }

  /** The field of the algorithm's result with the best value. */
  get outValue(): string {
    const entry = this.runnable();
    return isSolverEntry(entry) ? 'value' : entry.outValue;
  }

  set outValue(outValue: string) {
    this.redefine({ outValue });
  }

  /** The field of the algorithm's result with the best point. */
  get outParameter(): string {
    const entry = this.runnable();
    return isSolverEntry(entry) ? 'par' : entry.outParameter;
  }

  set outParameter(outParameter: string) {
    this.redefine({ outParameter });
  }

  /** Says how to run an algorithm from elsewhere. */
  definition(definition: Definition): this {
    this.entry = readDefinition(definition);
    return this.report(`Defined ${this.label}.`);
  }

  /** Merges into `arguments`, by name. */
  setArguments(values: Record<string, unknown>): this {
    this.arguments = { ...this.passed, ...checkedRecord('arguments', values) };
    return this.report(`Set ${Object.keys(values).join(', ')}.`);
  }

  /** Seeks a minimum. */
  minimize<T = number[]>(...[objective, initial, options]: RunArguments<T>): OptimizerResult {
    return this.optimize(objective, initial, towards('min', options));
  }

  /** Seeks a maximum. */
  maximize<T = number[]>(...[objective, initial, options]: RunArguments<T>): OptimizerResult {
    return this.optimize(objective, initial, towards('max', options));
  }

  /** Seeks an optimum in `options.direction`, by default a minimum. A bad argument throws; nothing else does. */
  optimize<T = number[]>(...call: RunArguments<T, { direction?: Direction }>): OptimizerResult {
    const { job, run } = this.prepare(call, false);
    try {
      return this.resultOf(job, run.solve());
    } catch (thrown) {
      return this.failureOf(job, run, thrown);
    }
  }

  /** The async twin of `minimize`: the objective and the algorithm may return promises. */
  async minimizeAsync<T = number[]>(
    ...[objective, initial, options]: RunArguments<T>
  ): Promise<OptimizerResult> {
    return this.optimizeAsync(objective, initial, towards('min', options));
  }

  /** The async twin of `maximize`. */
  async maximizeAsync<T = number[]>(
    ...[objective, initial, options]: RunArguments<T>
  ): Promise<OptimizerResult> {
    return this.optimizeAsync(objective, initial, towards('max', options));
  }

  /** The async twin of `optimize`. */
  async optimizeAsync<T = number[]>(
    ...call: RunArguments<T, { direction?: Direction }>
  ): Promise<OptimizerResult> {
    const { job, run } = this.prepare(call, true);
    try {
      return this.resultOf(job, await run.solveAsync());
    } catch (thrown) {
      return this.failureOf(job, run, thrown);
    }
  }

  /** What it is, what it can do, and its settings. */
  summary(): OptimizerSummary {
    return {
      label: this.label,
      ...describe(this.runnable()),
      arguments: { ...this.passed },
      seconds: this.seconds,
    };
  }

  /** Its label, as R prints it. */
  override toString(): string {
    return `<optimizer '${this.label}'>`;
  }

  private redefine(changes: Partial<Definition>): void {
    const entry = this.runnable();
    if (isSolverEntry(entry))
      throw new OptxError(
        'unsupported',
        `The ${Object.keys(changes)} of an optx solver is fixed; call definition() to run another algorithm.`,
      );
    this.definition({ ...entry, ...changes });
  }

  private runnable(): Entry {
    if (this.entry) return this.entry;
    throw new OptxError(
      'invalid-argument',
      'A custom Optimizer has no algorithm yet; call definition() first.',
    );
  }

  private prepare(
    [objective, initial, options = {}]: [unknown, unknown, object?],
    isAsync: boolean,
  ): { job: Job; run: Run } {
    const entry = this.runnable();
    const call = readJob(objective, initial, options);
    const job = {
      ...call,
      args: { ...this.passed, ...call.args },
      deadline: new Deadline(this.seconds, 'The run'),
    };
    const [solverOnly] = Object.keys(job.forSolver);
    if (solverOnly && !isSolverEntry(entry))
      throw new OptxError(
        'unsupported',
        `A custom algorithm cannot take ${solverOnly}; hand it over in arguments, or use an optx solver.`,
      );
    const run = isSolverEntry(entry)
      ? solverRun(entry, job, isAsync)
      : new CustomRun(entry as Required<Definition>, job);
    return { job, run };
  }

  private resultOf(
    { objective, initial, deadline }: Job,
    { value, parameter, converged, warnings, output }: Finding,
  ): OptimizerResult {
    return {
      value,
      parameter,
      seconds: deadline.elapsed,
      initial,
      error: false,
      timeOut: false,
      converged,
      warnings: this.hideWarnings ? [] : [...warnings, ...warningsOfUnread(objective.unread)],
      output: Object.fromEntries(Object.entries(output).filter(([name]) => !this.ignored.includes(name))),
    };
  }

  private failureOf(job: Job, run: Run, thrown: unknown): OptimizerResult {
    const isWrapped = (thrown as OptxError | null)?.code === 'evaluation-failed';
    return {
      ...this.resultOf(job, run.salvage()),
      error: true,
      errorMessage: messageOf(thrown),
      cause: isWrapped ? (thrown as OptxError).cause : thrown,
      timeOut: isTimeOut(thrown),
    };
  }
}

/** In R one `...` serves the objective and the algorithm, so the algorithm's arguments stray into `extra`. */
function warningsOfUnread(unread?: Set<string>): Warning[] {
  if (!unread?.size) return [];
  const message = `The objective never read ${[...unread].join(', ')}, from extra. Put the algorithm's own in arguments.`;
  return [{ code: 'extra-unused', message }];
}

function towards<O extends object>(direction: Direction, options?: O): O & { direction: Direction } {
  if ('direction' in checkedRecord('options', options ?? {}))
    throw new OptxError(
      'invalid-argument',
      'Only optimize takes a direction; minimize and maximize have their own.',
    );
  return { ...(options as O), direction };
}
