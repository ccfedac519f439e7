import type { OptxError, Result, Warning } from '@optx/core';
import {
  type Definition,
  declarationOf,
  defineLeanMethod,
  flatten,
  layoutOf,
  pack,
  type Runner,
  runSync,
  salvageResult,
  startRun,
  zeros,
} from '@optx/core/toolkit';
import { runnerFor } from '../optimr.js';
import type { Registry } from '../registry.js';
import type { Row, Table } from '../types.js';
import { checkOptions, kktTests, passed, startTests } from './checks.js';
import { type Plan, type Planner, planCall, type Run } from './plan.js';
import { tableOf } from './views.js';

// These would fail every run alike, so they are thrown on.
const FATAL = ['invalid-return', 'checkpoint-refused', 'checkpoint-failed'];

/** One row in the making. */
export class RowMaker {
  private runner: Runner | undefined = undefined;

  constructor(
    private readonly plan: Plan,
    private readonly run: Run,
    private readonly start: unknown,
  ) {}

  /** Makes the solve, which starts its clock. */
  begin(): Runner {
    this.runner = runnerFor(this.run.entry, this.start, this.plan.fn, this.run.options);
    // After the signal, only the first run still evaluates its start, so that the table has a value.
    const { evaluator, problem } = this.runner;
    if (this.run !== this.plan.runs[0] && problem.options.signal?.aborted) evaluator.haltIfInterrupted();
    return this.runner;
  }

  finished(result: Result<unknown>): Row<unknown> {
    const layout = layoutOf(this.start);
    const start = pack(layout, flatten(layout, this.start)) as Row<unknown>['start'];
    return { ...result, start, kkt1: null, kkt2: null };
  }

  /** The row of a run that threw. */
  failed(error: unknown): Row<unknown> {
    if (this.plan.control.stoponerror || FATAL.includes((error as OptxError)?.code)) throw error;
    const { name, family, uses } = this.run.entry.definition;
    const { lower, upper, fixed, bdmsk, control } = checkOptions(this.plan);
    // A method that refused the problem has no solve, so one that never runs describes the start.
    const idle = (): Definition =>
      declarationOf(defineLeanMethod({ name, family, uses, bounds: true, controls: {} }));
    const runner =
      this.runner ?? startRun(idle(), this.start, this.plan.fn, { lower, upper, fixed, bdmsk, control });
    const message = error instanceof Error ? error.message : String(error);
    return { ...this.finished(salvageResult(runner, message)), error };
  }
}

/** The table of these rows, which share the start's warnings. */
export function finishTable({ control }: Plan, rows: Row<unknown>[], warnings: Warning[]): Table<unknown> {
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

/** Where a run starts, given the row before it. */
export const startOf = (plan: Plan, run: Run, last: Row<unknown> | undefined): unknown =>
  plan.control.followOn && last ? last.par : run.start;

/** A synchronous call that makes a table. */
export const makeTableCall =
  (registry: Registry, planner: Planner) =>
  (par: unknown, fn: unknown, options?: unknown): Table<unknown> => {
    const plan = planCall(planner, registry, par, fn, options);
    const warnings = plan.control.starttests
      ? passed(startTests(plan.runs[0].start)(plan.fn, checkOptions(plan)))
      : [];
    const rows: Row<unknown>[] = [];
    for (const run of plan.runs) {
      const maker = new RowMaker(plan, run, startOf(plan, run, rows.at(-1)));
      let row: Row<unknown>;
      try {
        row = maker.finished(runSync(maker.begin()));
      } catch (error) {
        row = maker.failed(error);
      }
      try {
        Object.assign(row, kktTests(plan, row)?.(plan.fn, checkOptions(plan)));
      } catch {
        // The tests' long steps may leave the domain of fn; the answer stands untested.
      }
      rows.push(row);
    }
    return finishTable(plan, rows, warnings);
  };
