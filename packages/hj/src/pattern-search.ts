// Pattern search: Hooke and Jeeves (1961), J. ACM 8, 212-229, with the memory of each step's sign of
// Bell and Pike (1966), Comm. ACM 9, 684-685.
// Departures: each parameter has its own step, which starts from its size and is balanced against the others
// whenever they shrink, so that the units do not matter; and every trial is clipped to the box.
import {
  addScaled,
  type Context,
  clone,
  copy,
  type Outcome,
  type Routine,
  SMALL_STEP,
  zeros,
} from '@optx/core/toolkit';
import { Mesh } from './mesh.js';

/** What tells the variants apart. */
export interface Variant {
  /** The first step of every parameter. Default: a share of each one's size. */
  firstStep?: number;
  /** The factor on the steps when nothing helps. */
  reduction: number;
  /** The search ends when nothing helps and no step is longer than this. */
  leastStep: number;
  /** Changes the order of the axes before each exploration. */
  reorder?(order: number[]): void;
}

/** Its iterations are many and cheap: one is a single exploration. */
export const PATIENCE = { maxit: 200, maxfeval: 1.4, leastCalls: 180_000 };

// The default first step, as a share of the size: long, yet it keeps the parameter's sign.
const FIRST_STEP = 0.3;
// Points lie on the mesh, so a move of less than this share of a step is rounding, which must not pass for a pattern.
const LEAST_MOVE = 0.25;

/** Minimises from `base`, whose value is `start`. */
export function* patternSearch(
  context: Context,
  base: Float64Array,
  start: number,
  variant: Variant,
): Routine<Outcome> {
  const mesh = new Mesh(
    context,
    base.map((_, i) => variant.firstStep ?? FIRST_STEP * context.size(base, i)),
  );
  const { steps } = mesh;
  const trial = clone(base);
  const pattern = zeros(context.n);
  let value = start;
  for (let hasPattern = false; ; yield context.iteration()) {
    // Explore around the base, or around the point to which repeating its last move leads.
    const centreValue = hasPattern ? yield context.value(addScaled(trial, base, 1, pattern)) : value;
    if (!hasPattern) copy(trial, base);
    variant.reorder?.(mesh.order);
    const explored = yield* mesh.explore(trial, centreValue);

    if (explored < value) {
      hasPattern = addScaled(pattern, trial, -1, base).some(
        (move, i) => Math.abs(move) > LEAST_MOVE * Math.abs(steps[i]),
      );
      copy(base, trial);
      value = explored;
    } else if (hasPattern) hasPattern = false;
    else if (mesh.isExhausted(base, value) || steps.every((step) => Math.abs(step) <= variant.leastStep)) {
      return SMALL_STEP;
    } else mesh.shrink(variant.reduction);
  }
}
