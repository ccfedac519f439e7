// What the automatic method's loop asks of a policy: what to try, from where, and when to stop.
import type { HasDefinition } from '@optx/core';
import {
  type Context,
  callsForMore,
  type Outcome,
  type Report,
  type Request,
  type Routine,
  type Run,
} from '@optx/core/toolkit';

/** A solver with its settings. */
export interface Setup {
  solver: HasDefinition;
  control?: object;
  /** After so many iterations the check is consulted, as another method may do better by then. */
  iterations?: number;
  /** The same for calls. */
  calls?: number;
  /** Whether it leaves the last digits to the check, whose Newton steps gain them in fewer calls. */
  isRough?: boolean;
  /** What takes over, with no check between, if this solver is slow or cannot go on. */
  ifStalled?: Setup;
  /** May end the attempt after any iteration. */
  afterIteration?(context: Context): Routine<Claim | undefined>;
  /** What the solver keeps for the whole solve, if that is not the constraints. */
  state?: unknown;
}

/** How an attempt ended. */
export interface Claim extends Outcome {
  /** What takes over, with no check between. */
  successor?: Setup;
  /** Whether the last digits have proved as slow as two failed checks would show them to be. */
  hasProvedSlow?: boolean;
}

/** A search from another start, for when those before it have left a doubt. */
export interface Restart {
  setup: Setup;
  /** Evaluates one or more points; the search starts from the best of them. */
  from(context: Context): Request;
  /** Why it runs, for `result.stages`. */
  why: string;
}

/** Where a search ended, what its last solver claimed, and what the check said. */
export interface SearchResult {
  value: number;
  violation: number;
  claim: Outcome;
  report: Report;
}

/** The choices that depend on whether there are constraints. */
export interface Policy {
  /** The cheapest method that is likely to work. */
  first(context: Context): Setup;
  /** What goes on from a point that failed the check for the `round`th time, after `last` ended with `claim`. */
  followUp(context: Context, last: Setup, claim: Outcome, round: number): Setup;
  mostFollowUps: number;
  /** Hands the check what the solvers have learnt. */
  beforeCheck?(run: Run): void;
  /** Finds out what `followUp` needs to know. */
  afterFailure?(context: Context): Routine;
  /** The searches that may follow the first, which ended with `first`. */
  restarts(context: Context, first: SearchResult): Restart[];
  /** Whether to stop at the best result so far. `rival` is what the last restart replaced, or else what it found. */
  isSettled(run: Run, best: SearchResult, rival?: SearchResult): boolean;
  /** Whether `value` is too near to `other`, or below it, to belong to a worse minimum. */
  isAsLow(context: Context, value: number, other: number): boolean;
  /** Once a minimum has been verified after so many calls, how many more the search for a lower one may take. */
  extraCalls(calls: number): number;
}

/** Whether the search ended at a verified minimum. */
export const passes = ({ report: { verdict } }: SearchResult): boolean =>
  verdict !== 'plateau' && !callsForMore(verdict);
