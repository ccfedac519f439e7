// Where a journal is kept.
import { OptxError } from '@optx/core';
import { mustBe } from '@optx/core/toolkit';

/** Holds the text of one journal. */
export interface Store {
  /** All the text; nothing if there is none yet. */
  read(): string | null | undefined;
  /** Adds to its end. A crash may leave only a first part of `text`. */
  append(text: string): unknown;
  /** Replaces it. A crash must leave the new text, or the old, or a first part of the old. */
  replace(text: string): unknown;
}

/** A store whose methods may return promises. */
export interface AsyncStore extends Omit<Store, 'read'> {
  /** All the text; nothing if there is none yet. */
  read(): PromiseLike<string | null | undefined> | string | null | undefined;
}

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** Throws unless `value` has these methods. */
export function requireMethods(what: string, value: unknown, methods: string[]): void {
  if (!methods.every((method) => typeof Object(value)[method] === 'function'))
    mustBe('invalid-argument', what, `an object with the methods ${methods.join(', ')}`, value);
}

/** The error for a store that threw. */
export function failure(name: string, verb: 'read' | 'written', cause: unknown): OptxError {
  const { code, name: kind, message } = Object(cause) as Record<string, unknown>;
  const isFull = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG' || kind === 'QuotaExceededError';
  const fault = isFull ? 'there is no space left. Free some' : `${message ?? cause}. Correct that`;
  const sentence = `The checkpoint ${name} could not be ${verb}: ${fault}, and make the same call again to go on.`;
  return new OptxError('checkpoint-failed', sentence, { cause });
}

/** A store that reads from memory, where it keeps the `text` of `remote`. Its writes reach `remote` in order. */
export function mirrored(remote: AsyncStore, text: string): Store {
  let copy = text;
  let writes: Promise<unknown> = Promise.resolve();
  const write = (method: 'append' | 'replace', added: string): Promise<unknown> => {
    const whole = method === 'append' ? copy + added : added;
    copy = whole;
    // A write that failed may have left all of its text, or some, or none. So the next one replaces it all.
    writes = writes.then(
      () => remote[method](added),
      () => remote.replace(whole),
    );
    return writes;
  };
  return {
    read: () => copy,
    append: (added) => write('append', added),
    replace: (all) => write('replace', all),
  };
}
