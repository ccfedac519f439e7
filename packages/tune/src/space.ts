// The kinds of parameter, as plain data.
import { OptxError } from '@optx/core';
import { mustBe } from '@optx/core/toolkit';

/** What an option of a choice may be: whatever JSON gives back unchanged. */
export type Literal = string | number | boolean | null;

/** A number between two ends, which are included. */
export interface Range {
  /** How it is spread. */
  readonly type: 'uniform' | 'logUniform' | 'integer';
  /** The least value. */
  readonly low: number;
  /** The greatest value. */
  readonly high: number;
}

/** One of several options, which have no order. */
export interface Choice<Option extends Literal = Literal> {
  /** Sets it apart from a range. */
  readonly type: 'choice';
  /** The options. */
  readonly options: readonly Option[];
}

/** The parameters to tune, by name. */
export type Space = Readonly<Record<string, Range | Choice>>;

/** A point of a space: a number for each range, and an option for each choice. */
export type ParOf<S extends Space> = {
  -readonly [Name in keyof S]: S[Name] extends Choice<infer Option> ? Option : number;
};

type EndRule = [expected: string, holds: (end: number) => boolean];

const END_RULES: Record<Range['type'], EndRule> = {
  uniform: ['a finite number', Number.isFinite],
  logUniform: ['a finite number above 0', (end) => Number.isFinite(end) && end > 0],
  integer: ['a whole number', Number.isSafeInteger],
};

function range(type: Range['type'], low: number, high: number): Range {
  const [expected, holds] = END_RULES[type];
  for (const end of [low, high])
    if (!holds(end)) mustBe('invalid-bounds', `Each end of ${type}`, expected, end);
  if (low > high)
    throw new OptxError('invalid-bounds', `${type}(${low}, ${high}) is empty; give the lower end first.`);
  return { type, low, high };
}

/** A real number from `low` to `high`. */
export const uniform = (low: number, high: number): Range => range('uniform', low, high);

/** A positive number whose order of magnitude is what matters, such as a learning rate. */
export const logUniform = (low: number, high: number): Range => range('logUniform', low, high);

/** A whole number from `low` to `high`, both included. */
export const integer = (low: number, high: number): Range => range('integer', low, high);

const isLiteral = (value: unknown): boolean =>
  value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);

/** One of these strings, numbers, booleans or null. */
export function choice<const Option extends Literal>(options: readonly Option[]): Choice<Option> {
  if (!Array.isArray(options) || !options.length)
    mustBe('invalid-argument', 'The argument of choice', 'an array of one option or more', options);
  for (const option of options) {
    if (!isLiteral(option))
      mustBe(
        'invalid-argument',
        'Each option of choice',
        'a string, a finite number, a boolean or null',
        option,
      );
  }
  return { type: 'choice', options: [...new Set(options)] };
}

/** A checked copy of a parameter, which may have been written by hand or read from JSON. */
export function readKind(name: string, given: unknown): Range | Choice {
  const { type, low, high, options } = Object(given);
  if (type === 'choice') return choice(options);
  if (Object.hasOwn(END_RULES, type)) return range(type, low, high);
  return mustBe('invalid-argument', `space.${name}`, 'made by uniform, logUniform, integer or choice', given);
}
