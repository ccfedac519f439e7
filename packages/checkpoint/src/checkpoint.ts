// Puts a journal between a call's functions and its solves.
import type { Checkpoint, CheckpointCall, SharedCall, WatchedSolve } from '@optx/core';
import { flatten, layoutOf, pack, type RawBox, readMask, type UserFunction } from '@optx/core/toolkit';
import { digest, encode, fill, type Json } from './data.js';
import type { Break } from './format.js';
import { Journal, type Place } from './journal.js';
import { journaled } from './journaled.js';
import type { Role } from './role.js';

/** Options that hold a checkpoint are a record. */
type Call = CheckpointCall & { options: Record<string, unknown> };

// Options and controls that do not change which calls a run makes, until they end it.
const ONLOOKERS = ['checkpoint', 'signal', 'onIteration', 'log', 'concurrency', 'borrow'];
const IDLE_CONTROLS = ['maxSeconds', 'trace', 'dowarn', 'simd'];

const BREAKS: Record<Break, string> = {
  release: 'was written by another release of optx',
  options: 'was written with another method or other options',
  size: 'had passed its maxBytes',
};

const without = (record: unknown, keys: string[]): Record<string, unknown> =>
  Object.fromEntries(Object.entries(Object(record)).filter(([key]) => !keys.includes(key)));

function openJournal(place: Place, id: string | undefined, { name, par, options }: Call): Journal {
  const { maximize, fnscale } = Object(options.control) as Record<string, unknown>;
  const isMaximum = maximize === true || (fnscale as number) < 0;
  const problem = digest({ par, isMaximum, x: options.x, y: options.y, id });
  const control = without(options.control, IDLE_CONTROLS);
  return new Journal(place, problem, digest([name, { ...without(options, ONLOOKERS), control }]));
}

function fillsOf(name: string, options: Record<string, unknown>): Role['fills'] {
  if (name === 'fn') return (options.gr ?? options.gradient) === true ? 'always' : 'never';
  return name === 'gr' || name === 'gradient' ? 'instead' : 'never';
}

/** `fn`, in a form that needs no gradient to fill. */
function leaderOf({ fn, options }: Call): UserFunction | undefined {
  const user = fn as UserFunction | undefined;
  if (!user || fillsOf('fn', options) === 'never') return user;
  return (point, ...context) => {
    const layout = layoutOf(point);
    return user(point, pack(layout, new Float64Array(layout.size)), ...context);
  };
}

/** The call with each of its functions behind the journal. */
function behindJournal(journal: Journal, call: Call, isVouchedFor: boolean): Omit<SharedCall, 'close'> {
  const inputsOf = (name: string): number => (call.ofRows?.includes(name) ? 2 : 1);
  const wrap = (name: string, user: unknown): unknown => {
    if (typeof user !== 'function' || name === 'method' || ONLOOKERS.includes(name)) return user;
    const inputs = inputsOf(name);
    const role = { name, inputs, fills: fillsOf(name, call.options) };
    const follows = name !== 'fn' && name !== 'project' && inputs === inputsOf('fn');
    const leader = follows ? leaderOf(call) : undefined;
    return journaled({ user: user as UserFunction, role, box: call.options, leader }, journal, isVouchedFor);
  };
  const options = Object.entries(call.options).map(([name, value]) => [name, wrap(name, value)]);
  return { fn: wrap('fn', call.fn), options: Object.fromEntries(options) };
}

/** A recorded point in the shape of `par`. A parameter that is now fixed keeps the value that the user gave it. */
function resumed(par: unknown, recorded: Json, options: RawBox): unknown {
  const layout = layoutOf(par);
  const given = flatten(layout, par);
  const best = flatten(layout, fill(pack(layout, given), recorded));
  return pack(
    layout,
    readMask(layout, options).map((code, i) => (code ? best[i] : given[i])),
  );
}

/** Starts a solve, from its best recorded point if it cannot be replayed, and records each better point. */
function startSolve<S extends WatchedSolve>(
  journal: Journal,
  key: string,
  { par, fn, options }: Call,
  start: (par: unknown, fn: unknown, options: unknown) => S,
): S {
  if (journal.isClosed) return start(par, fn, { ...options, checkpoint: undefined });
  const { starts, after } = journal.run;
  const recorded = Object.hasOwn(starts, key) ? starts[key] : undefined;
  const solve = start(recorded ? resumed(par, recorded, options) : par, fn, {
    ...options,
    checkpoint: undefined,
  });
  if (recorded && after) {
    const message = `The checkpoint ${BREAKS[after]}, so the run went on from its best point and was not replayed.`;
    solve.problem.warn('checkpoint-not-replayed', message);
  }
  const { evaluator } = solve;
  evaluator.onBest = () => {
    const { violation, value } = evaluator.overallBest;
    const describe = () => ({ par: encode(evaluator.progress().par), rank: encode([violation, value]) });
    journal.addBest(key, violation, value, describe);
  };
  return solve;
}

/** The checkpoint that keeps its journal in this place. */
export function checkpointAt(place: Place, id: string | undefined): Checkpoint {
  return {
    solve(call: Call, start) {
      const journal = openJournal(place, id, call);
      return startSolve(journal, '', { ...call, ...behindJournal(journal, call, id !== undefined) }, start);
    },
    share(call: Call) {
      const journal = openJournal(place, id, call);
      const shared = behindJournal(journal, call, id !== undefined);
      // The solves within the call get functions that are behind the journal already.
      const inner: Checkpoint = {
        solve: (part: Call, start) =>
          startSolve(journal, digest([call.compares ? part.name : '', part.par]), part, start),
        share: ({ fn, options }: Call) => ({ fn, options, close() {} }),
      };
      return {
        fn: shared.fn,
        options: { ...shared.options, checkpoint: inner },
        close: () => journal.close(),
      };
    },
  };
}
