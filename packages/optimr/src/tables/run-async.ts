import { carriedBy, carrying, concurrencyOf, interruptible, runAsync, Slots } from '@optx/core/toolkit';
import type { Registry } from '../registry.js';
import type { Row, Table } from '../types.js';
import { checkOptions, kktTests, passed, startTests } from './checks.js';
import { type Plan, type Planner, planCall, sharedReader } from './plan.js';
import { type Check, replay } from './replay.js';
import { finishTable, RowMaker, startOf } from './run.js';

const CALLBACKS = ['gr', 'hess', 'eq', 'ineq', 'eqJacobian', 'ineqJacobian'];

/** Wraps functions so that, between them all, at most `concurrency` calls are pending. */
function sharedSlots(concurrency: number): (user: unknown) => unknown {
  const slots = new Slots(concurrency);
  return (user) => {
    if (typeof user !== 'function') return user;
    const limited = (...args: unknown[]): Promise<unknown> =>
      slots.use(async () => {
        const { signal } = args.at(-1) as { signal: AbortSignal };
        signal.throwIfAborted();
        // A call whose run has ended gives up its slot, even if it never returns.
        const returned = await interruptible(() => user(...args), signal);
        signal.throwIfAborted();
        return returned;
      });
    // A gradient's number of arguments says whether it may fill `out`.
    return carrying(Object.defineProperty(limited, 'length', { value: user.length }), carriedBy(user));
  };
}

/** The plan with its callbacks sharing one limit, so that runs side by side do not exceed it. */
function withSharedSlots(plan: Plan, concurrency: number): Plan {
  const limit = sharedSlots(concurrency);
  const limitAll = (options: Record<string, unknown>): Record<string, unknown> => ({
    ...options,
    ...Object.fromEntries(CALLBACKS.map((key) => [key, limit(options[key])])),
    concurrency,
  });
  const runs = plan.runs.map((run) => ({ ...run, options: limitAll(run.options) }));
  return { ...plan, fn: limit(plan.fn), runs, shared: limitAll(plan.shared) };
}

/** The result of a check at `par`, or nothing if the signal or `maxSeconds` cuts it short, as they would a run. */
function awaitCheck<T>(plan: Plan, check: Check<T>, par: unknown): Promise<T | undefined> {
  const { signal, control } = plan.shared as { signal?: AbortSignal; control: unknown };
  return interruptible(
    (inner) => replay(check, par, plan.fn, checkOptions(plan), inner),
    signal,
    sharedReader().read(control).maxSeconds,
  );
}

/** An async call that makes a table. Independent runs go side by side, to keep every worker busy. */
export const makeAsyncTableCall =
  (registry: Registry, planner: Planner) =>
  async (par: unknown, fn: unknown, options?: unknown): Promise<Table<unknown>> => {
    const planned = planCall(planner, registry, par, fn, options);
    const concurrency = concurrencyOf(fn, planned.shared);
    const plan = withSharedSlots(planned, concurrency);
    const { start } = plan.runs[0];
    const warnings = plan.control.starttests ? passed(await awaitCheck(plan, startTests(start), start)) : [];
    const rows: Row<unknown>[] = [];
    let next = 0;
    async function lane(): Promise<void> {
      while (next < plan.runs.length) {
        const k = next++;
        const maker = new RowMaker(plan, plan.runs[k], startOf(plan, plan.runs[k], rows[k - 1]));
        try {
          rows[k] = maker.finished(await runAsync(maker.begin()));
        } catch (error) {
          // If this throws on, no lane starts another run.
          const resume = next;
          next = Infinity;
          rows[k] = maker.failed(error);
          next = resume;
        }
        const tests = kktTests(plan, rows[k]);
        if (tests) Object.assign(rows[k], await awaitCheck(plan, tests, rows[k].par).catch(() => {}));
      }
    }
    await Promise.all(
      Array.from({ length: plan.control.followOn ? 1 : Math.min(concurrency, plan.runs.length) }, lane),
    );
    return finishTable(plan, rows, warnings);
  };
