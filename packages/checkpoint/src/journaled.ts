// One of the user's functions, wrapped so that a call is answered from the journal, or else made and recorded.
import type { CallContext } from '@optx/core';
import { carriedBy, type UserFunction } from '@optx/core/toolkit';
import { decode, digest, encode, fill, isNumeric } from './data.js';
import { type CallLine, keyOf } from './format.js';
import type { Journal } from './journal.js';
import { isPromise } from './store.js';

/** How a function is called. */
export interface Role {
  /** `'fn'`, or the name of its option. */
  name: string;
  /** How many of its arguments say what is asked. */
  inputs: number;
  /** Whether it writes a gradient into the next argument: always, or if it returns nothing. */
  fills: 'always' | 'instead' | 'never';
  /** Whether the user's `id` vouches for it, so that its source does not matter. */
  isVouchedFor: boolean;
}

/** The part of a call's line that holds its answer; nothing for a return that the solve is about to refuse. */
function answerOf({ fills }: Role, returned: unknown, out: unknown): Partial<CallLine> | undefined {
  if (fills === 'instead' && returned === undefined) return { filled: encode(out) };
  if (!isNumeric(returned)) return undefined;
  return { returned: encode(returned), filled: fills === 'always' ? encode(out) : undefined };
}

const isSameAnswer = (a: Partial<CallLine> | undefined, b: CallLine): boolean =>
  JSON.stringify([a?.returned, a?.filled]) === JSON.stringify([b.returned, b.filled]);

/** `user` behind the journal, with all that it carries. */
export function journaled(user: UserFunction, role: Role, journal: Journal): UserFunction {
  const { name, inputs } = role;
  const source = digest(String(user));
  // A function with other source text may still be the same. One recorded call, made again, settles that.
  // The source of a function from autodiff cannot be seen, but it is called at the start in any case.
  const recorded = journal.sourceOf(name);
  let isDoubted = !role.isVouchedFor && !!recorded && (recorded !== source || !!carriedBy(user));
  // A noisy function gives a new draw at a point that it has seen, so each repeat is a call of its own.
  const repeats = new Map<string, number>();

  function finish(call: CallLine, known: CallLine | undefined, args: unknown[], returned: unknown): unknown {
    // What a call gives after it has been told to stop is not its answer.
    if ((args.at(-1) as Partial<CallContext> | undefined)?.signal?.aborted) return returned;
    const answer = answerOf(role, returned, args[inputs]);
    if (!answer) return returned;
    if (known && !isSameAnswer(answer, known))
      journal.refuse(
        `belongs to another problem: ${name} has changed, and gives another answer than it recorded`,
      );
    journal.addSource({ source: name, digest: source, fresh: (isDoubted && !known) || undefined });
    isDoubted = false;
    if (!known) journal.addCall({ ...call, ...answer });
    return journal.pending?.then(() => returned) ?? returned;
  }

  function wrapper(...args: unknown[]): unknown {
    if (journal.isClosed) return user(...args);
    const call: CallLine = { call: name, at: encode(inputs > 1 ? args.slice(0, inputs) : args[0]) };
    const key = keyOf(call);
    call.repeat = repeats.get(key);
    if (!journal.isFull) repeats.set(key, (call.repeat ?? 0) + 1);
    const known = journal.find(call);
    if (known && !isDoubted && !journal.isFull) {
      if (known.filled) fill(args[inputs], known.filled);
      return decode(known.returned);
    }
    journal.begin();
    const returned = user(...args);
    const compared = isDoubted ? known : undefined;
    return isPromise(returned)
      ? returned.then((value) => finish(call, compared, args, value))
      : finish(call, compared, args, returned);
  }
  // A gradient's number of arguments says whether it may fill `out`.
  return Object.assign(Object.defineProperty(wrapper, 'length', { value: user.length }), user);
}
