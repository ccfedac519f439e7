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
import type { Setup } from './policy.js';
import type { StageLog } from './stages.js';

// A rough solve gains this fraction of the digits.
const ROUGH_POWER = 0.75;

// Reading a solver's rules takes as long as a small solve, so each reader is kept.
const readers = /* @__PURE__ */ new WeakMap<HasDefinition, ControlReader>();

/** Runs a solver from the best point, and logs it. `constraints` is the state of a method that takes them. */
export function* attempt(
  run: Run,
  state: { log: StageLog; constraints?: unknown },
  setup: Setup,
  why: string,
  mostCalls: number,
): Routine<Outcome> {
  const { solver, control, iterations, calls = Infinity, isRough } = setup;
  const method = declarationOf(solver).method as Method;
  const reader = readers.get(solver) ?? new ControlReader(method);
  readers.set(solver, reader);
  state.log.begin(run, method.name, why);
  const { tolerance } = run.context;
  if (isRough) run.revise({ tolerance: tolerance ** ROUGH_POWER });
  const allowance = { iterations, calls: Math.min(calls, mostCalls) };
  const claim = yield* run.solve(method, reader.read(control), state.constraints, allowance);
  if (isRough) run.revise({ tolerance });
  return claim;
}
