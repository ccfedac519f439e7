// The level bundle method of Brännlund, Kiwiel and Lindberg (1995), Oper. Res. Lett. 17, 121, for kinks.
// Its step is core's, which the check uses too.
import type { Solver } from '@optx/core';
import {
  Bundle,
  defineSolver,
  type Outcome,
  type Routine,
  type Task,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/kit';

function* solve(task: Task): Routine<Outcome> {
  const bundle = new Bundle(task);
  const noStep = zeros(task.n);
  do {
    yield* bundle.step();
    yield task.iteration();
  } while (bundle.depth > 0 && !task.negligible(4 * bundle.depth, task.best.value, task.best.x, noStep));
  return VALUE_SETTLED;
}

export const levelBundle: Solver = /* @__PURE__ */ defineSolver({
  name: 'level bundle',
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  controls: {},
  solve,
});
