// Subplex: Rowan (1990), Functional Stability Analysis of Numerical Algorithms, thesis, University of
// Texas at Austin, chapter 5. Nelder-Mead runs in turn on small groups of parameters that move alike.
// Departure: steps and moves are measured relative to each parameter's present magnitude.
import {
  type Context,
  clamp,
  clone,
  copy,
  EPSILON,
  type Method,
  nonNegative,
  type Outcome,
  type Routine,
  SMALL_STEP,
  STANDARD_COEFFICIENTS,
  VALUE_SETTLED,
  type Vertex,
} from '@optx/core/toolkit';
import { PATIENCE, type Space, search } from './engine.js';
import { axialOffsets, resumedShare, simplexAround } from './first-simplex.js';

// Rowan's ψ: an inner search ends when its simplex has shrunk by this factor.
const SIMPLEX_REDUCTION = 0.25;
// Rowan's Ω: from one cycle to the next the steps change by at most this factor.
const STEP_REDUCTION = 0.1;
// Nelder-Mead is at its best in this range of dimensions.
const SMALLEST_GROUP = 2;
const LARGEST_GROUP = 5;
// In sizes.
const FIRST_STEP = 0.1;
// In sizes. Steps follow a parameter's magnitude only down to this, so that it can cross 0.
const SMALLEST_UNIT = 0.01;

/** The controls of `subplex`. */
export interface SubplexControl {
  /** Stop when steps and moves are at most this share of max(|x|, 1). Default: `tolerance` decides. */
  reltol: number | undefined;
}

const sumOfSizes = (values: Float64Array) => values.reduce((sum, value) => sum + Math.abs(value), 0);

/** Groups the parameters by how far they moved, cutting where the mean move drops most. */
export function partition(moves: Float64Array): number[][] {
  const order = [...moves.keys()].sort((a, b) => Math.abs(moves[b]) - Math.abs(moves[a]));
  const groups: number[][] = [];
  let rest = sumOfSizes(moves);
  for (let first = 0; first < order.length; ) {
    const left = order.length - first;
    let cut = { size: left, drop: -Infinity, sum: rest };
    for (let size = 1, sum = 0; size <= Math.min(LARGEST_GROUP, left); size++) {
      sum += Math.abs(moves[order[first + size - 1]]);
      const others = left - size;
      if (size < SMALLEST_GROUP || (others > 0 && others < SMALLEST_GROUP)) continue;
      const drop = sum / size - (others > 0 ? (rest - sum) / others : 0);
      if (drop > cut.drop) cut = { size, drop, sum };
    }
    groups.push(order.slice(first, first + cut.size));
    first += cut.size;
    rest -= cut.sum;
  }
  return groups;
}

/** The parameters of `group`, with the others held as in x. */
function subspace(context: Context, x: Float64Array, group: number[]): Space {
  return {
    n: group.length,
    batch: context.batch,
    size: (_, k) => context.size(x, group[k]),
    value(part) {
      const point = copy(context.scratch, x);
      for (let k = 0; k < group.length; k++) point[group[k]] = part[k];
      return context.value(point);
    },
  };
}

/** Searches one group from `point`, which it updates, and returns the values' spread at the end. */
function* searchGroup(
  context: Context,
  point: Vertex,
  group: number[],
  step: (i: number) => number,
): Routine<number> {
  const space = subspace(context, point.x, group);
  const first = { x: Float64Array.from(group, (i) => point.x[i]), value: point.value };
  const simplex = yield* simplexAround(
    space,
    first,
    axialOffsets((k) => step(group[k])),
  );
  const units = first.x.map((_, k) => space.size(first.x, k));
  const width = () =>
    simplex[0].x.reduce((sum, v, k) => sum + Math.abs(v - simplex[group.length].x[k]) / units[k], 0);
  const goal = SIMPLEX_REDUCTION * width();
  yield* search(
    context,
    simplex,
    STANDARD_COEFFICIENTS,
    () => (width() > goal ? undefined : SMALL_STEP),
    space,
  );
  for (const [k, i] of group.entries()) point.x[i] = simplex[0].x[k];
  point.value = simplex[0].value;
  return simplex[group.length].value - point.value;
}

function* solve(
  context: Context,
  x: Float64Array,
  value: number,
  { reltol }: SubplexControl,
): Routine<Outcome> {
  const point = { x, value };
  const steps = x.map(() => 1).fill(FIRST_STEP * resumedShare(context, x));
  let moves = clone(steps);
  while (true) {
    const units = x.map((value, i) => Math.max(Math.abs(value), SMALLEST_UNIT * context.size(x, i)));
    const before = { x: clone(x), value: point.value };
    const groups = partition(moves);
    let spread = 0;
    for (const group of groups) {
      spread = Math.max(spread, yield* searchGroup(context, point, group, (i) => steps[i] * units[i]));
    }
    moves = x.map((value, i) => (value - before.x[i]) / units[i]);

    const reach = moves.map(
      (move, i) => Math.max(Math.abs(move), SIMPLEX_REDUCTION * Math.abs(steps[i])) * units[i],
    );
    const gap = Math.max(spread, before.value - point.value);
    if (reltol === undefined && context.negligible(gap, point.value, x, reach)) return VALUE_SETTLED;
    const floor = (i: number) => (reltol ? reltol * Math.max(Math.abs(x[i]), 1) : 0);
    if (reach.every((far, i) => far <= Math.max(floor(i), EPSILON * context.size(x, i)))) return SMALL_STEP;

    const progress = sumOfSizes(moves) / sumOfSizes(steps);
    const factor =
      groups.length > 1 ? clamp(progress, STEP_REDUCTION, 1 / STEP_REDUCTION) : SIMPLEX_REDUCTION;
    // Onward where a parameter moved, and the other way where it did not.
    for (let i = 0; i < steps.length; i++) {
      steps[i] = factor * (moves[i] === 0 ? -steps[i] : Math.sign(moves[i]) * Math.abs(steps[i]));
    }
  }
}

export const subplexMethod: Method<SubplexControl> = {
  name: 'subplex',
  family: 'direct search',
  uses: 'values',
  bounds: false,
  instead: { bounds: 'nmkb, nlnm or bobyqa' },
  patience: PATIENCE,
  controls: { reltol: /* @__PURE__ */ nonNegative(undefined) },
  solve,
};
