// One run of one solver within the automatic method.
import type { HasDefinition } from '@optx/core';
import {
  ControlReader,
  declarationOf,
  type Method,
  type Outcome,
  type Routine,
  type Run,
} from '@optx/core/toolkit';
import type { Claim, Setup } from './policy.js';
import type { StageLog } from './stages.js';

// A rough solve gains this fraction of the digits.
const ROUGH_POWER = 0.75;

// Reading a solver's rules takes as long as a small solve, so each reader is kept.
const readers = /* @__PURE__ */ new WeakMap<HasDefinition, ControlReader>();

/** The same method, which `afterIteration` may end. */
const watched = (method: Method, afterIteration: NonNullable<Setup['afterIteration']>): Method => ({
  ...method,
  *solve(context, ...rest): Routine<Outcome> {
    const routine = method.solve?.(context, ...rest) as Routine<Outcome>;
    for (let step = routine.next(); ; ) {
      if (step.done) return step.value;
      const reply = yield step.value;
      const isIteration = typeof step.value !== 'number' && step.value.kind === 'iteration';
      const claim = isIteration && (yield* afterIteration(context));
      if (claim) return claim;
      step = routine.next(reply);
    }
  },
});

/** Runs a solver from the best point, and logs it. `constraints` is the state of a method that takes them. */
export function* attempt(
  run: Run,
  state: { log: StageLog; constraints?: unknown },
  setup: Setup,
  why: string,
  mostCalls: number,
): Routine<Claim> {
  const { solver, control, iterations, calls = Infinity, isRough, afterIteration } = setup;
  const method = declarationOf(solver).method as Method;
  const reader = readers.get(solver) ?? new ControlReader(method);
  readers.set(solver, reader);
  state.log.begin(run, method.name, why);
  const { tolerance } = run.context;
  if (isRough) run.revise({ tolerance: tolerance ** ROUGH_POWER });
  const allowance = { iterations, calls: Math.min(calls, mostCalls) };
  const claim: Claim = yield* run.solve(
    afterIteration ? watched(method, afterIteration) : method,
    reader.read(control),
    setup.state ?? state.constraints,
    allowance,
  );
  if (isRough) run.revise({ tolerance });
  return claim.status === 'stalled' && !claim.hasProvedSlow
    ? { successor: setup.ifStalled, ...claim }
    : claim;
}
