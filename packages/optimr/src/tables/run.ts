// Carries out the plan of a table, with or without awaiting.
import { type CheckOptions, kktchk, optchk } from '@optx/checks';
import { type ObjectiveFunction, OptxError, type Result, type Warning } from '@optx/core';
import {
  buildResult,
  concurrencyOf,
  createTask,
  flatten,
  layoutOf,
  pack,
  solveTask,
  solveTaskAsync,
  type Task,
  zeros,
} from '@optx/core/kit';
import { taskFor } from '../optimr.js';
import type { Registry } from '../registry.js';
import type { Row, Table } from '../types.js';
import type { Plan, Planner, Run } from './plan.js';
import { type Check, replay } from './replay.js';
import { tableOf } from './views.js';

/** The options of a table that a check takes too. */
function checkOptions({ shared }: Plan): Record<string, unknown> {
  const { gr, hess, lower, upper, fixed, bdmsk, signal } = shared;
  const { maximize, fnscale, parscale } = shared.control as Record<string, unknown>;
  return { gr, hess, lower, upper, fixed, bdmsk, signal, control: { maximize, fnscale, parscale } };
}

const withControl = (options: Record<string, unknown>, more: object): CheckOptions =>
  ({ ...options, signal: undefined, control: { ...(options.control as object), ...more } }) as CheckOptions;

/** Throws unless the start and the derivatives pass their tests, and gives the warnings. */
const startTests =
  (start: unknown): Check<Warning[]> =>
  (fn, options) => {
    const { ok, message, warnings } = optchk(
      start as number[],
      fn as ObjectiveFunction,
      withControl(options, { keepinputpar: true }),
    );
    return ok ? warnings : [{ code: 'failed', message }];
  };

function passed(warnings: Warning[]): Warning[] {
  const failure = warnings.find(({ code }) => code === 'failed');
  if (failure)
    throw new OptxError(
      'invalid-return',
      `${failure.message} Correct it, or set control.starttests to false.`,
    );
  return warnings;
}

/** The KKT tests of a row, if they are wanted and apply: they know bounds, but no other constraints. */
function kktTests(
  { control, shared }: Plan,
  row: Row<unknown>,
): Check<Pick<Row, 'kkt1' | 'kkt2'>> | undefined {
  const { kkt, kkttol, kkt2tol, kkt2chol } = control;
  const interrupted = row.status === 'stopped' || row.reason === 'maxSeconds';
  if (!kkt || row.status === 'error' || interrupted || !Number.isFinite(row.value)) return undefined;
  if (shared.eq || shared.ineq || shared.project) return undefined;
  return (fn, options) => {
    const { kkt1, kkt2 } = kktchk(
      row.par as number[],
      fn as ObjectiveFunction,
      withControl(options, { kkttol, kkt2tol, kkt2chol }),
    );
    return { kkt1, kkt2 };
  };
}

/** One row in the making. */
class RowMaker {
  private task: Task | undefined = undefined;

  constructor(
    private readonly plan: Plan,
    private readonly run: Run,
    private readonly start: unknown,
  ) {}

  /** Makes the task, which starts its clock. */
  begin(): Task {
    this.task = taskFor(this.run.entry, this.start, this.plan.fn, this.run.options);
    return this.task;
  }

  finished(result: Result<unknown>): Row<unknown> {
    const layout = layoutOf(this.start);
    const start = pack(layout, flatten(layout, this.start)) as Row<unknown>['start'];
    return { ...result, start, kkt1: null, kkt2: null };
  }

  /** The row of a run that threw. A callback's wrong type would fail every run alike, so that is thrown on. */
  failed(error: unknown): Row<unknown> {
    if (this.plan.control.stoponerror || (error as OptxError)?.code === 'invalid-return') throw error;
    const { family, name, uses } = this.run.entry.definition;
    const { lower, upper, fixed, bdmsk, control } = checkOptions(this.plan);
    // A method that refused the problem has no task, so one that never runs describes the start.
    const idle = { name, family, uses, bounds: true, controls: {}, solve: this.run.entry.definition.solve };
    const task =
      this.task ?? createTask(idle, this.start, this.plan.fn, { lower, upper, fixed, bdmsk, control });
    task.ledger.restoreBest();
    const message = error instanceof Error ? error.message : String(error);
    return { ...this.finished(buildResult(task, { status: 'error', reason: 'error', message })), error };
  }
}

function finishTable({ control }: Plan, rows: Row<unknown>[], warnings: Warning[]): Table<unknown> {
  for (const row of rows) {
    row.warnings = [...warnings, ...row.warnings];
    if (row.converged || control.saveFailures) continue;
    const layout = layoutOf(row.par);
    Object.assign(row, {
      par: pack(layout, zeros(layout.size).fill(NaN)),
      value: NaN,
      kkt1: null,
      kkt2: null,
    });
  }
  return tableOf(rows, rows[0].maximize);
}

const startOf = (plan: Plan, run: Run, last: Row<unknown> | undefined): unknown =>
  plan.control.followOn && last ? last.par : run.start;

/** A synchronous call that makes a table. */
export const makeTableCall =
  (registry: Registry, planner: Planner) =>
  (par: unknown, fn: unknown, options?: unknown): Table<unknown> => {
    const plan = planner(registry, par, fn, options);
    const warnings = plan.control.starttests
      ? passed(startTests(plan.runs[0].start)(fn, checkOptions(plan)))
      : [];
    const rows: Row<unknown>[] = [];
    for (const run of plan.runs) {
      const maker = new RowMaker(plan, run, startOf(plan, run, rows.at(-1)));
      let row: Row<unknown>;
      try {
        row = maker.finished(solveTask(maker.begin()));
      } catch (error) {
        row = maker.failed(error);
      }
      try {
        Object.assign(row, kktTests(plan, row)?.(fn, checkOptions(plan)));
      } catch {
        // The tests' long steps may leave the domain of fn; the answer stands untested.
      }
      rows.push(row);
    }
    return finishTable(plan, rows, warnings);
  };

/** Wraps functions so that, between them all, at most `concurrency` calls are pending. */
function sharedSlots(concurrency: number): (user: unknown) => unknown {
  const waiting: (() => void)[] = [];
  let free = concurrency;
  return (user) => {
    if (typeof user !== 'function') return user;
    const limited = async (...args: unknown[]): Promise<unknown> => {
      if (free > 0) free--;
      else await new Promise<void>((resolve) => waiting.push(resolve));
      try {
        (args.at(-1) as { signal: AbortSignal }).signal.throwIfAborted();
        return await user(...args);
      } finally {
        const next = waiting.shift();
        if (next) next();
        else free++;
      }
    };
    // A gradient's number of arguments says whether it may fill `out`.
    return Object.defineProperty(limited, 'length', { value: user.length });
  };
}

/** The plan with its callbacks sharing one limit, so that runs side by side do not exceed it. */
function withSharedSlots(plan: Plan, concurrency: number): Plan {
  const limit = sharedSlots(concurrency);
  const limitAll = (options: Record<string, unknown>): Record<string, unknown> => ({
    ...options,
    gr: limit(options.gr),
    hess: limit(options.hess),
    concurrency,
  });
  const runs = plan.runs.map((run) => ({ ...run, options: limitAll(run.options) }));
  return { ...plan, fn: limit(plan.fn), runs, shared: limitAll(plan.shared) };
}

/** An async call that makes a table. Independent runs go side by side, to keep every worker busy. */
export const makeAsyncTableCall =
  (registry: Registry, planner: Planner) =>
  async (par: unknown, fn: unknown, options?: unknown): Promise<Table<unknown>> => {
    const planned = planner(registry, par, fn, options);
    const concurrency = concurrencyOf(fn, planned.shared);
    const plan = withSharedSlots(planned, concurrency);
    const { start } = plan.runs[0];
    const warnings = plan.control.starttests
      ? passed(await replay(startTests(start), start, plan.fn, checkOptions(plan)))
      : [];
    const rows: Row<unknown>[] = [];
    let next = 0;
    async function lane(): Promise<void> {
      while (next < plan.runs.length) {
        const k = next++;
        const maker = new RowMaker(plan, plan.runs[k], startOf(plan, plan.runs[k], rows[k - 1]));
        try {
          rows[k] = maker.finished(await solveTaskAsync(maker.begin()));
        } catch (error) {
          // If this throws on, no lane starts another run.
          const resume = next;
          next = Infinity;
          rows[k] = maker.failed(error);
          next = resume;
        }
        const tests = kktTests(plan, rows[k]);
        if (tests)
          Object.assign(
            rows[k],
            await replay(tests, rows[k].par, plan.fn, checkOptions(plan)).catch(() => {}),
          );
      }
    }
    await Promise.all(
      Array.from({ length: plan.control.followOn ? 1 : Math.min(concurrency, plan.runs.length) }, lane),
    );
    return finishTable(plan, rows, warnings);
  };
