// A computation is written once, as a generator that yields whatever may be a promise.
import type { Awaitable } from '@optx/core';

/** A computation that either runner can take. */
export type Steps<T> = Generator<unknown, T, unknown>;

/** The value, once the runner has it. */
export function* wait<T>(value: Awaitable<T>): Steps<T> {
  return (yield value) as T;
}

/** Runs steps that yield no promises. */
export function run<T>(steps: Steps<T>): T {
  let state = steps.next();
  while (!state.done) state = steps.next(state.value);
  return state.value;
}

/** Runs steps, awaiting each. */
export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let state = steps.next();
  while (!state.done) {
    state = await Promise.resolve(state.value).then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
  }
  return state.value;
}
