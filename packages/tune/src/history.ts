// The stored form of a study. Users keep it in files, so this is a public format.
import { OptxError } from '@optx/core';
import { checkedRecord, mustBe } from '@optx/core/toolkit';
import type { Cube, Par } from './cube.js';

/** One point that was asked for or told. */
export interface Trial<P = Record<string, unknown>> {
  /** The parameters. */
  par: P;
  /** The answer: null if the trial failed, and absent while it is pending. */
  value?: number | null;
}

/** All the trials of a study, as plain JSON. */
export interface History<P = Record<string, unknown>> {
  /** The format, which is 1. */
  version: number;
  /** In the order in which they were asked for. */
  trials: Trial<P>[];
}

/** A trial with its place in the cube. */
export interface Placed extends Trial<Par> {
  point: Float64Array;
}

const FORMAT_VERSION = 1;

/** A copy of the trials, for the user to keep. */
export const writeHistory = (trials: Placed[]): History<Par> => ({
  version: FORMAT_VERSION,
  trials: trials.map(({ par, value }) => ({ par: { ...par }, ...(value !== undefined && { value }) })),
});

/** The trials of a stored history. It throws if one does not lie in the space. */
export function readHistory(history: unknown, cube: Cube): Placed[] {
  const { version, trials } = checkedRecord('history', history);
  if (typeof version === 'number' && version > FORMAT_VERSION)
    throw new OptxError('unsupported', `history has format ${version}; update @optx/tune to read it.`);
  if (version !== FORMAT_VERSION) mustBe('invalid-argument', 'history.version', `${FORMAT_VERSION}`, version);
  if (!Array.isArray(trials)) mustBe('invalid-argument', 'history.trials', 'an array', trials);
  return Array.from(trials, (trial: unknown, k) => {
    const what = `history.trials[${k}]`;
    const { par, value } = checkedRecord(what, trial);
    if (value !== undefined && value !== null && !Number.isFinite(value))
      mustBe('invalid-argument', `${what}.value`, 'a finite number, or null for a failure', value);
    return {
      point: cube.pointOf(par, `${what}.par`),
      par: { ...(par as Par) },
      value: value as Trial['value'],
    };
  });
}
