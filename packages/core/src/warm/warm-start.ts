// The option `warm`. Its object brings all the logic, so that a bundle without it pays only for a few questions.
import type { Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { cacheOf } from '../derivatives/cache.js';
import { clone } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';
import type { Runner } from '../run/runner.js';
import type { Warm } from '../types.js';
import { inverseOf, reuseHessian } from './hessian.js';
import { Secant } from './secant.js';

/** What the solves of one kind have learnt. */
interface Memory {
  /** The last of them, whose lessons are drawn when the next begins, so that it may end in any way. */
  last?: Runner;
  /** How large each parameter has been of late. */
  sizes?: Float64Array;
  /** The last Hessian that the check took. */
  hessian?: Float64Array;
  /** Whether a check of the present solve has had it. */
  isHessianTried?: boolean;
  /** What the solvers keep, each under its own key. */
  notes: Record<string, object>;
}

// A front end may make solves of several kinds in one call.
const MOST_KINDS = 8;
// The share of a size that is kept from one solve to the next, if the parameter no longer has it.
const FADING = 0.95;
// A start that is, on the whole, this many times larger or smaller than the last answer belongs to another problem.
const ALIEN = 10;

/** Solves of different kinds have nothing to tell one another. */
function kindOf({ definition, scaled, fnscale, mapping }: Problem): string {
  return [definition.name, scaled.start.length, fnscale, mapping?.index, mapping?.scale].join(' ');
}

/** Whether a solve starts about where the last one ended. */
function isSequel(start: Float64Array, last: Float64Array, sizes: Float64Array): boolean {
  const extent = (x: Float64Array): number =>
    x.reduce((sum, at, i) => sum + Math.abs(at) / (sizes[i] || 1), 0);
  const [now, then] = [extent(start), extent(last)];
  return now <= ALIEN * then && then <= ALIEN * now;
}

/** Draws the lessons of the last solve. Its sizes and its success count only for a sequel, as they bear on the check. */
function learn(memory: Memory, { context: last, evaluator }: Runner, start: Float64Array): void {
  const { notes } = memory;
  const sizes = last.best.x.map((at, i) =>
    Math.max(
      Math.abs(at),
      last.differences.lengths?.[i] || Math.abs(last.start[i]),
      FADING * (memory.sizes?.[i] ?? 0),
    ),
  );
  const inverse = memory.isHessianTried && memory.hessian && inverseOf(memory.hessian, last.n);
  if (inverse) notes.metric = { inverse };
  memory.isHessianTried = false;
  const { status, checked } = evaluator.outcome ?? {};
  const goesOn = isSequel(start, last.best.x, sizes);
  memory.sizes = goesOn ? sizes : undefined;
  notes.last = { hasPassed: goesOn && status === 'converged' && checked };
}

/** As `context.derivatives`, but the first check of a solve tries the remembered Hessian before it differences a new one. */
function* checkedDerivatives(
  memory: Memory | undefined,
  context: Context,
  x: Float64Array,
  value: number,
  gradient: Float64Array,
  hessian: Float64Array,
): Routine {
  // A check of a few parameters by themselves has a Hessian of its own.
  const isWhole = memory && context.n === context.problem.scaled.start.length;
  if (isWhole && memory.hessian && !memory.isHessianTried)
    yield* reuseHessian(context, x, value, memory.hessian);
  yield context.derivatives(x, value, gradient, hessian);
  if (isWhole) Object.assign(memory, { hessian: clone(hessian), isHessianTried: true });
}

/**
 * Makes the object for the option `warm`. Give the same one to each of a series of like solves, and each goes on from
 * what the last has learnt. It changes what a solve costs, and never what its verdict means.
 */
export function warmStart(): Warm {
  const memories = new Map<string, Memory>();
  const memoryOf = new WeakMap<object, Memory>();
  return {
    attach(solve) {
      const runner = solve as Runner;
      const { problem, context } = runner;
      // A journal is replayed by a process that has no memory, and must then see the same calls.
      if (problem.options.checkpoint) return;
      const kind = kindOf(problem);
      const memory = memories.get(kind) ?? { notes: {} };
      if (memory.last) learn(memory, memory.last, context.start);
      memory.last = runner;
      memory.notes.secant ??= new Secant(context.n);
      memories.delete(kind);
      memories.set(kind, memory);
      if (memories.size > MOST_KINDS) memories.delete(memories.keys().next().value as string);
      memoryOf.set(problem, memory);
      cacheOf(context).pastSizes = memory.sizes;
    },
    notes(problem, key) {
      const notes = memoryOf.get(problem)?.notes;
      if (notes) notes[key] ??= {};
      return notes?.[key];
    },
    derivatives: (context, ...at) =>
      checkedDerivatives(memoryOf.get((context as Context).problem), context as Context, ...at),
  };
}
