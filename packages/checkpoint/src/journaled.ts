// One of the user's functions, wrapped so that a call is answered from the journal, or else made and recorded.
import type { UserFunction } from '@optx/core/toolkit';
import { decode, digest, fill } from './data.js';
import { type CallLine, keyOf } from './format.js';
import type { Journal } from './journal.js';
import { recheck, type Suspect } from './recheck.js';
import { answerOf, contextOf, isAborted, questionOf } from './role.js';
import { isPromise } from './store.js';

/** The function behind the journal, with all that it carries. If the user's `id` vouches for it, it is not checked. */
export function journaled(suspect: Suspect, journal: Journal, isVouchedFor: boolean): UserFunction {
  const { user, role } = suspect;
  const { name, inputs } = role;
  const source = digest(String(user));
  let isTrusted = isVouchedFor || !journal.firstCallsOf(name).length;
  /** The check in progress, for which overlapping calls wait. */
  let checking: Promise<unknown> | undefined;
  // A noisy function gives a new draw at a point that it has seen, so each repeat is a call of its own.
  const repeats = new Map<string, number>();

  function record(call: CallLine, args: unknown[], returned: unknown): unknown {
    const answer = !isAborted(args) && answerOf(role, returned, args);
    if (!answer) return returned;
    journal.addSource({ source: name, digest: source });
    journal.addCall({ ...call, ...answer });
    return journal.pending?.then(() => returned) ?? returned;
  }

  function replayOrCall(call: CallLine, args: unknown[]): unknown {
    const known = journal.find(call);
    if (known && !journal.isFull) {
      if (known.filled) fill(args[inputs], known.filled);
      return decode(known.returned);
    }
    journal.begin();
    const returned = user(...args);
    return isPromise(returned)
      ? returned.then((value) => record(call, args, value))
      : record(call, args, returned);
  }

  function check(args: unknown[]): void {
    const verdict = recheck(suspect, journal, args);
    if (!isPromise(verdict)) isTrusted = verdict;
    else
      checking = Promise.resolve(verdict)
        .then((hasPassed) => (isTrusted = hasPassed))
        .finally(() => (checking = undefined));
  }

  function onceTrusted(call: CallLine, args: unknown[]): unknown {
    journal.requireSound();
    if (!isTrusted && !checking && !isAborted(args)) check(args);
    if (isTrusted) return replayOrCall(call, args);
    // A call that came already stopped can check nothing, so it gets an answer of its own.
    if (!checking) return user(...args);
    return checking.then(() => {
      contextOf(args)?.signal.throwIfAborted();
      return onceTrusted(call, args);
    });
  }

  function wrapper(...args: unknown[]): unknown {
    if (journal.isClosed) return user(...args);
    const call: CallLine = { call: name, at: questionOf(role, args) };
    const key = keyOf(call);
    call.repeat = repeats.get(key);
    if (!journal.isFull) repeats.set(key, (call.repeat ?? 0) + 1);
    return onceTrusted(call, args);
  }
  // A gradient's number of arguments says whether it may fill `out`.
  return Object.assign(Object.defineProperty(wrapper, 'length', { value: user.length }), user);
}
