// How a solver asks for what it kept in the last solve of a series.
import type { Problem } from './problem.js';

/**
 * The notes that the option `warm` keeps under `key`, to read and to write; nothing without that option. They may be of
 * another problem with as many parameters, so they may steer a search but never decide a verdict. Replace what they
 * hold, and do not write into it.
 */
export const notesOf = <T>(problem: Problem, key: string): Partial<T> | undefined =>
  problem.options.warm?.notes(problem, key);

/** Whether the solve goes on from one that passed the check. */
export const followsSuccess = (problem: Problem): boolean =>
  !!notesOf<{ hasPassed: boolean }>(problem, 'last')?.hasPassed;
