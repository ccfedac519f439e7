// An equation that is rounded or noisy steps over 0 without reaching it. That is a root if it takes such steps all
// around, and a jump if the step stands alone.
import type { Routine } from '@optx/core/toolkit';
import type { Sample } from './chandrupatla.js';
import type { Equation } from './equation.js';

// Other steps are looked for between these distances, as shares of the size, in stretches that grow tenfold.
const NEAREST = 1e-14;
const STRETCHES = 12;
// Steps within this factor of each other are alike, and a value beyond it has grown away from the step.
const ALIKE = 4;
// A slope that changes the equation by at most MOST_STEPS steps over a stretch is far below one after the halvings.
const MOST_STEPS = 1000;
const HALVINGS = 16;
// One other step may be a second jump.
const LEAST_OTHERS = 2;

/** Whether the equation changes by `least` at a stroke between two points. Halving keeps a step, and wears a slope down. */
function* hasStep(equation: Equation, from: Sample, to: Sample, least: number): Routine<boolean> {
  let [a, b] = [from, to];
  for (let k = 0; Math.abs(a.f - b.f) >= least; k++) {
    if (k === HALVINGS) return true;
    const middle = yield* equation.sample(a.x / 2 + b.x / 2);
    if (Math.abs(middle.f - a.f) > Math.abs(middle.f - b.f)) b = middle;
    else a = middle;
  }
  return false;
}

/** Whether the equation, which steps by `height` at `x`, takes like steps nearby and grows far beyond them. */
export function* isOneOfManySteps(
  equation: Equation,
  x: number,
  height: number,
  size: number,
): Routine<boolean> {
  let others = 0;
  let growsAway = false;
  for (const side of [1, -1]) {
    let distance = side * NEAREST * Math.max(Math.abs(x), size);
    let near = yield* equation.sample(x + distance);
    for (let k = 0; k < STRETCHES; k++) {
      distance *= 10;
      const far = yield* equation.sample(x + distance);
      if (!(Math.abs(far.f) < MOST_STEPS * height)) break;
      growsAway ||= Math.abs(far.f) > ALIKE * height;
      if (others < LEAST_OTHERS && (yield* hasStep(equation, near, far, height / ALIKE))) others++;
      if (growsAway && others === LEAST_OTHERS) return true;
      near = far;
    }
  }
  return false;
}
