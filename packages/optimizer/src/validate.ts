// The checks that the classes' options and setters share.
import { mustBe, unknownName } from '@optx/core/toolkit';

interface Types {
  boolean: boolean;
  string: string;
  function: (...args: never[]) => unknown;
}

/** `value`, if it has this type. */
export function checked<V>(what: string, type: keyof Types, value: V): V {
  return typeof value === type ? value : mustBe('invalid-argument', what, `a ${type}`, value);
}

/** `value`, if it is a time limit. */
export function checkedSeconds(value: number): number {
  const isLimit = typeof value === 'number' && value >= 0;
  return isLimit ? value : mustBe('invalid-argument', 'seconds', 'a number of at least 0', value);
}

/** A copy of `value`, if it is an array of names, all among `known` when that is given. */
export function checkedNames<N extends string>(what: string, value: readonly N[], known?: readonly N[]): N[] {
  if (!Array.isArray(value)) mustBe('invalid-argument', what, 'an array of names', value);
  for (const name of value) {
    checked(`Each of ${what}`, 'string', name);
    if (known && !known.includes(name)) unknownName('invalid-argument', `name in ${what}:`, name, known);
  }
  return [...value];
}

/** `value`, if it is a direction. */
export function checkedDirection(value: 'min' | 'max'): 'min' | 'max' {
  const isKnown = value === 'min' || value === 'max';
  return isKnown ? value : mustBe('invalid-argument', 'direction', "'min' or 'max'", value);
}

/** The message of anything that was thrown. */
export const messageOf = (thrown: unknown): string =>
  thrown instanceof Error ? thrown.message : String(thrown);
