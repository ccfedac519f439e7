// Finds an interval that holds a minimum, by steps downhill that grow.
import { clamp, type Routine, type Task } from '@optx/core/kit';

/** A point and its value, which is NaN if it has not been evaluated. */
export interface Probe {
  x: number;
  value: number;
}

/** An interval, and the lowest point known in it. */
export interface Bracket {
  left: Probe;
  best: Probe;
  right: Probe;
}

// The first step, as a share of the parameter's size.
const FIRST_STEP = 0.1;
// The square of the golden ratio: few steps go far, and the bracket is still not too lopsided for a parabola.
const GROWTH = 2.618;
// A value that has not changed this many sizes away is taken to stay level.
const FURTHEST_LEVEL = 1000;

/** Evaluates the nearest point to `x` in the box. */
export function* probeAt(task: Task, x: number): Routine<Probe> {
  const inside = clamp(x, task.lower[0], task.upper[0]);
  return { x: inside, value: yield task.value(task.scratch.fill(inside)) };
}

/** Walks from `start` until the value rises or a bound is met. `behind` is the point before `best`, if it moved. */
function* walk(
  task: Task,
  start: Probe,
  firstStep: number,
): Routine<{ behind: Probe; best: Probe; ahead: Probe }> {
  const bound = firstStep > 0 ? task.upper[0] : task.lower[0];
  let [behind, best, ahead] = [start, start, start];
  for (let step = firstStep; ahead.x !== bound; step *= GROWTH) {
    const previous = ahead;
    ahead = yield* probeAt(task, previous.x + step);
    if (ahead.value > best.value) break;
    if (ahead.value < best.value) [behind, best] = [previous, ahead];
    else if ((FIRST_STEP * (ahead.x - best.x)) / firstStep > FURTHEST_LEVEL) break;
    yield task.iteration();
  }
  return { behind, best, ahead };
}

/** Brackets a minimum near `start`. */
export function* findBracket(task: Task, start: Probe): Routine<Bracket> {
  const step = FIRST_STEP * task.size(Float64Array.of(start.x), 0);
  const up = yield* walk(task, start, step);
  if (up.best !== start) return { left: up.behind, best: up.best, right: up.ahead };
  const down = yield* walk(task, start, -step);
  return { left: down.ahead, best: down.best, right: down.best === start ? up.ahead : down.behind };
}
