// The arguments and the answer of a call of one of the user's functions.
import type { CallContext } from '@optx/core';
import { encode, isNumeric, type Json, revive } from './data.js';
import type { Answer, CallLine } from './format.js';

/** How a function is called. */
export interface Role {
  /** `'fn'`, or the name of its option. */
  name: string;
  /** How many of its arguments say what is asked. The last of them is the point. */
  inputs: number;
  /** Whether it writes a gradient into the next argument: always, or if it returns nothing. */
  fills: 'always' | 'instead' | 'never';
}

const isContext = (arg: unknown): arg is CallContext =>
  typeof Object(Object(arg).signal).aborted === 'boolean';

/** The context among the arguments of an async call. */
export const contextOf = (args: unknown[]): CallContext | undefined => args.find(isContext);

/** Whether the call with these arguments has been told to stop. What it gives is then not its answer. */
export const isAborted = (args: unknown[]): boolean => !!contextOf(args)?.signal.aborted;

/** What a call asks, as its line holds it. */
export const questionOf = ({ inputs }: Role, args: unknown[]): Json =>
  encode(inputs > 1 ? args.slice(0, inputs) : args[0]);

/** The point of a recorded call. */
export const pointOf = ({ inputs }: Role, { at }: CallLine): Json =>
  inputs > 1 ? (at as Json[])[inputs - 1] : at;

/** The answer of a finished call; nothing for a return that the solve is about to refuse. */
export function answerOf({ fills, inputs }: Role, returned: unknown, args: unknown[]): Answer | undefined {
  if (fills === 'instead' && returned === undefined) return { filled: encode(args[inputs]) };
  if (!isNumeric(returned)) return undefined;
  return { returned: encode(returned), filled: fills === 'always' ? encode(args[inputs]) : undefined };
}

/** New arguments that ask what a recorded call asked. They are of the kinds in `like`, and share its context. */
export function argumentsOf({ inputs }: Role, { at }: CallLine, like: unknown[]): unknown[] {
  const asked = inputs > 1 ? (at as Json[]) : [at];
  return like.map((arg, i) => (isContext(arg) ? arg : revive(i < inputs ? asked[i] : encode(arg), arg)));
}
