// Finds an interval that holds a minimum, by steps downhill that grow.
import { type Context, clamp, type Routine } from '@optx/core/toolkit';
import type { Bracket, Probe } from './search.js';

// The first step, as a share of the parameter's size.
const FIRST_STEP = 0.1;
// The square of the golden ratio: few steps go far, and the bracket is still not too lopsided for a parabola.
const GROWTH = 2.618;
// A value that has not changed this many sizes away is taken to stay level.
const FURTHEST_LEVEL = 1000;

/** Evaluates the nearest point to `x` in the box. */
export function* probeAt(context: Context, x: number): Routine<Probe> {
  const inside = clamp(x, context.lower[0], context.upper[0]);
  return { x: inside, value: yield context.value(context.scratch.fill(inside)) };
}

/** Walks from `start` until the value rises or a bound is met. `behind` is the point before `best`, if it moved. */
function* walk(
  context: Context,
  start: Probe,
  firstStep: number,
): Routine<{ behind: Probe; best: Probe; ahead: Probe }> {
  const bound = firstStep > 0 ? context.upper[0] : context.lower[0];
  let [behind, best, ahead] = [start, start, start];
  for (let step = firstStep; ahead.x !== bound; step *= GROWTH) {
    const previous = ahead;
    ahead = yield* probeAt(context, previous.x + step);
    if (ahead.value > best.value) break;
    if (ahead.value < best.value) [behind, best] = [previous, ahead];
    else if ((FIRST_STEP * (ahead.x - best.x)) / firstStep > FURTHEST_LEVEL) break;
    yield context.iteration();
  }
  return { behind, best, ahead };
}

/** Brackets a minimum near `start`. */
export function* findBracket(context: Context, start: Probe): Routine<Bracket> {
  const step = FIRST_STEP * context.size(Float64Array.of(start.x), 0);
  const up = yield* walk(context, start, step);
  if (up.best !== start) return { left: up.behind, best: up.best, right: up.ahead };
  const down = yield* walk(context, start, -step);
  return { left: down.ahead, best: down.best, right: down.best === start ? up.ahead : down.behind };
}
