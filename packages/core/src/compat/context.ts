// A task of protocol 1 seen as a context. Every request goes through the task's own methods, so that a subclass
// still steers the differences and the check. The task may come from another copy of core, so only its fields count.
import type { Context, DifferenceCache, Oracle, Report } from '../contract/context.js';
import type { Request, Routine, Verdict } from '../contract/requests.js';
import type { Workspace } from '../linalg/workspace.js';
import type { Gauge } from './ledger.js';

type Forwarded =
  'value' | 'gradient' | 'valueAndGradient' | 'refineGradient' | 'derivatives' | 'batch' | 'iteration';

/** What a context needs of a task. */
export interface TaskLike
  extends Gauge,
    DifferenceCache,
    Pick<Context, Forwarded | 'n' | 'lower' | 'upper' | 'bounded' | 'best' | 'scratch'> {
  exactGradient: boolean;
  differenceStep: number | undefined;
  workspace: Workspace | undefined;
  checked: Report['kind'];
  checkedGradient: Report['at'];
  violation(x: Float64Array): number;
}

/** Whether a subclass overrides `violation`. */
function hasConstraints(task: TaskLike): boolean {
  let owners = 0;
  for (let link: object | null = task; link; link = Object.getPrototypeOf(link))
    owners += +Object.hasOwn(link, 'violation');
  return owners > 1;
}

// biome-ignore format: a list
const SHARED = [
  'problem', 'start', 'tolerance', 'kinkHeight', 'n', 'lower', 'upper', 'bounded', 'best', 'scratch',
  'exactGradient', 'differenceStep',
] as const;
// biome-ignore format: a list
const FORWARDED = [
  'size', 'noise', 'resolution', 'isAllButZero', 'negligible',
  'value', 'gradient', 'valueAndGradient', 'refineGradient', 'derivatives', 'batch', 'iteration',
] as const;

function viewOf(task: TaskLike): Context {
  const { ledger, problem } = task;
  let report: Report | undefined;
  const own = {
    task,
    differences: task,
    get oracle(): Oracle {
      const { gr, hess, eq, ineq, linear, project } = problem.options;
      return {
        exactGradient: gr === true || typeof gr === 'function',
        exactHessian: !!hess,
        confined: !!(eq ?? ineq ?? linear ?? project) || hasConstraints(task),
        value: (_, x, difference): Request => task.value(x, difference),
      };
    },
    get height(): number {
      return task.depth;
    },
    get startValue(): number {
      return ledger.startValue;
    },
    get iterations(): number {
      return ledger.iterations;
    },
    get calls(): number {
      return ledger.calls;
    },
    get batchNumber(): number {
      return ledger.batchDepth && (ledger.batchNumber || 1);
    },
    get lastUndefined(): number {
      return ledger.lastUndefined ?? NaN;
    },
    isInterrupted(): boolean {
      ledger.haltIfInterrupted();
      return ledger.halted;
    },
    get confirms(): boolean {
      return problem.control.check === 'none';
    },
    get hint(): Report {
      return { verdict: 'unclear' as Verdict, ...report, kind: task.checked, at: task.checkedGradient };
    },
    adopt(workspace: Workspace): void {
      task.workspace = workspace;
    },
    // A task is one mutable view, so a change applies to all who hold it.
    with({ height = task.depth, confirms: _, ...changes }: Parameters<Context['with']>[0]): Context {
      const { hint, ...fields } = changes;
      Object.assign(task, fields, { depth: height });
      if ('hint' in changes) report = hint;
      if (hint) Object.assign(task, { checked: hint.kind, checkedGradient: hint.at ?? task.checkedGradient });
      return own as unknown as Context;
    },
  };
  for (const key of SHARED) Object.defineProperty(own, key, { get: () => task[key] });
  for (const key of FORWARDED) {
    const value = (...args: unknown[]): unknown => Reflect.apply(task[key], task, args) as Routine;
    Object.defineProperty(own, key, { value });
  }
  return own as unknown as Context;
}

const contexts = /* @__PURE__ */ new WeakMap<object, Context>();

/** The context of a task. A context is its own. */
export function contextOf(task: TaskLike | Context): Context {
  if (!('ledger' in task)) return task;
  if (!contexts.has(task)) contexts.set(task, viewOf(task));
  return contexts.get(task) as Context;
}

/** The task behind a context. A task is its own. */
export const taskOf = (context: TaskLike | Context): TaskLike =>
  'ledger' in context ? context : (context as unknown as { task: TaskLike }).task;
