// The level bundle method of Brännlund, Kiwiel and Lindberg (1995), Oper. Res. Lett. 17, 121, for kinks.
// Its step is core's, which the check uses too.
import type { Solver } from '@optx/core';
import {
  Bundle,
  type Context,
  defineMethod,
  type Outcome,
  type Routine,
  VALUE_SETTLED,
  zeros,
} from '@optx/core/toolkit';

function* solve(context: Context): Routine<Outcome> {
  const bundle = new Bundle(context);
  const noStep = zeros(context.n);
  do {
    yield* bundle.step();
    yield context.iteration();
  } while (
    bundle.depth > 0 &&
    !context.negligible(4 * bundle.depth, context.best.value, context.best.x, noStep)
  );
  return VALUE_SETTLED;
}

export const levelBundle: Solver = /* @__PURE__ */ defineMethod({
  name: 'level bundle',
  family: 'gradient',
  uses: 'gradient',
  bounds: true,
  controls: {},
  solve,
});
