// Reading the options that the calls of this package share.
import { checkedRecord, isRecord, mustBe } from '@optx/core/toolkit';

/** The options that all fits take. All but `domain` go on to a solver. */
export const FIT_OPTIONS: readonly string[] = [
  'lower',
  'upper',
  'fixed',
  'bdmsk',
  'control',
  'hessian',
  'onIteration',
  'signal',
  'log',
  'borrow',
  'concurrency',
  'checkpoint',
  'warm',
  'domain',
];

/** The options as a record, which may hold only `known` keys. */
export function readOptions(options: unknown, known: readonly string[]): Record<string, unknown> {
  const given = checkedRecord('options', options ?? {}, known);
  if (!isRecord(given.control ?? {})) mustBe('invalid-control', 'control', 'an object', given.control);
  return given;
}

/** An option that is one of a few values, or absent. */
export function readChoice<const T>(value: unknown, what: string, choices: readonly T[]): T | undefined {
  if ((value ?? null) === null) return undefined;
  if (!choices.includes(value as T))
    mustBe('invalid-argument', what, choices.map((choice) => JSON.stringify(choice)).join(' or '), value);
  return value as T;
}

/** A confidence level. */
export function readLevel(value: unknown): number {
  const level = value ?? 0.95;
  if (typeof level !== 'number' || !(level > 0 && level < 1))
    mustBe('invalid-argument', 'level', 'between 0 and 1, such as 0.95', value);
  return level;
}
