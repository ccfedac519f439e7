// Before any recorded answer of a function is used, a few of its recorded calls are made again. Source text would
// prove nothing: it shows neither a helper nor the data that the function reads.
import { flatten, layoutOf, type RawBox, readBounds, type UserFunction } from '@optx/core/toolkit';
import { Agreement } from './agreement.js';
import { digest, revive } from './data.js';
import type { CallLine } from './format.js';
import type { Journal } from './journal.js';
import { answerOf, argumentsOf, isAborted, pointOf, type Role } from './role.js';
import { sampleOf } from './samples.js';
import { isPromise } from './store.js';

/** Steps that yield what the user's function returned, and are given it back, awaited if need be. */
type Steps<T> = Generator<unknown, T, unknown>;

/** Takes the steps, and returns a promise only if one of them does. */
function drive<T>(steps: Steps<T>, reply?: unknown): T | PromiseLike<T> {
  let step = steps.next(reply);
  while (!step.done && !isPromise(step.value)) step = steps.next(step.value);
  return step.done ? step.value : Promise.resolve(step.value).then((value) => drive(steps, value));
}

/** The recorded calls that may be made again. An earlier run may have had wider bounds than `box`. */
function callsWithin(box: RawBox, role: Role, journal: Journal, like: unknown): CallLine[] {
  const calls = journal.firstCallsOf(role.name);
  if (!journal.hasOtherSettings) return calls;
  const layout = layoutOf(like);
  const { lower, upper } = readBounds(layout, box);
  return calls.filter((call) =>
    flatten(layout, revive(pointOf(role, call), like)).every((v, i) => v >= lower[i] && v <= upper[i]),
  );
}

/** One of the user's functions, and what its check needs. */
export interface Suspect {
  user: UserFunction;
  role: Role;
  box: RawBox;
  /** `fn`, if this function may read what that left behind, as a gradient from the same simulation does. */
  leader?: UserFunction;
}

/** Whether the function still gives a recorded answer; nothing if the run was stopped before that was known. */
function* agrees(
  { user, role, leader }: Suspect,
  call: CallLine,
  like: unknown[],
): Steps<boolean | undefined> {
  function* draw(agreement: Agreement): Steps<boolean | undefined> {
    const args = argumentsOf(role, call, like);
    return agreement.add(answerOf(role, yield user(...args), args));
  }
  let agreement = new Agreement(call);
  let verdict = yield* draw(agreement);
  if (!verdict && leader && !isAborted(like)) {
    const args = argumentsOf(role, call, like);
    // `fn` takes the same inputs and context, but no gradient to fill.
    yield leader(...args.filter((arg, i) => i < role.inputs || arg === like[i]));
    agreement = new Agreement(call);
  }
  while (verdict === undefined && !isAborted(like)) verdict = yield* draw(agreement);
  return isAborted(like) ? undefined : verdict;
}

function* recheckSteps(suspect: Suspect, journal: Journal, like: unknown[]): Steps<boolean> {
  const { user, role, box } = suspect;
  const { name, inputs } = role;
  const calls = callsWithin(box, role, journal, like[inputs - 1]);
  // Calls that cannot be checked must never be used.
  if (!calls.length) journal.addSource({ source: name, digest: digest(String(user)), fresh: true });
  for (const call of sampleOf(calls, journal.bestPoints, (each) => pointOf(role, each))) {
    const verdict = yield* agrees(suspect, call, like);
    if (verdict === undefined) return false;
    if (!verdict)
      journal.refuse(
        `belongs to another problem: ${name}, or something that it reads, has changed, and gives another answer than it recorded`,
      );
  }
  return true;
}

/**
 * Refuses the journal if the function has changed. `like` holds the arguments of a present call.
 * It gives true, or false if that call was stopped before the end of the check.
 */
export const recheck = (
  suspect: Suspect,
  journal: Journal,
  like: unknown[],
): boolean | PromiseLike<boolean> => drive(recheckSteps(suspect, journal, like));
