// What the automatic method looks for at a point that has failed the check.
import { type Context, clone, Line, type Routine, type Run, unevenShare } from '@optx/core/toolkit';

// In sizes of the parameters. The shortest that shows a bend is used, as a smooth function is a parabola there.
const STEPS = [1e-6, 1e-5, 1e-4, 1e-3];
// Over 4 times the step, a second difference grows 16 times on a parabola and 4 times across a kink.
const MARGIN = 0.4;
// Of the start's value and of 1: no fit is that good, so the value is fading away rather than converging.
const FADED = 1e-40;
const RUNAWAY = 4;

function* bend(line: Line, value: number, step: number): Routine<number> {
  return (yield line.context.value(line.at(step))) + (yield line.context.value(line.at(-step))) - 2 * value;
}

/** Whether the best point lies on or beside a kink, by the growth of a second difference along a diagonal. */
export function* isKinked(run: Run): Routine<boolean> {
  const { context } = run;
  const x = clone(context.best.x);
  const { value } = context.best;
  const direction = x.map((element, i) => {
    const reach = context.size(x, i) * (1 + unevenShare(i));
    return Math.min(element - context.lower[i], context.upper[i] - element) > 4 * Math.max(...STEPS) * reach
      ? reach
      : 0;
  });
  const line = new Line(context, x, direction);

  for (const step of STEPS) {
    const [near, far] = [yield* bend(line, value, step), yield* bend(line, value, 4 * step)];
    if (!(Math.abs(far) > 1000 * context.noise(value))) continue;
    const growth = far / near;
    if (Math.abs(growth / 4 - 1) < MARGIN) run.revise({ kinkHeight: near / step });
    return !(Math.abs(growth / 16 - 1) < MARGIN);
  }
  return false;
}

/** Whether the value is fading towards 0 while a parameter runs away, as in a logistic regression that separates. */
export function isFading(context: Context): boolean {
  const { x, value } = context.best;
  const hasFaded = Math.abs(value) < FADED * Math.min(Math.abs(context.startValue), 1);
  return hasFaded && x.some((element, i) => Math.abs(element) > RUNAWAY * context.size(context.start, i));
}
