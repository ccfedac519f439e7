// What the two kinds of run share: the validated call, and the form of the answer.
import type { Warning } from '@optx/core';
import { OptxError } from '@optx/core';
import {
  carriedBy,
  carrying,
  checkedRecord,
  isList,
  isRecord,
  layoutOf,
  mustBe,
  type RawBox,
  readBounds,
  readMask,
} from '@optx/core/toolkit';
import type { Deadline } from './deadline.js';
import { FLAT, type FlatObjective, whenReady } from './flat.js';
import { actingAsNumber } from './lone-number.js';
import type { Direction, PlainObjective, RunOptions } from './optimizer-types.js';
import { readPoint, readValue } from './targets.js';
import { checkedDirection } from './validate.js';

/** The options of a solve that may be given for one run, as well as in `arguments`. */
export const PER_RUN = ['signal', 'onIteration', 'eq', 'ineq', 'eqJacobian', 'ineqJacobian', 'linear'];

/** A call of `optimize`, validated and flat. */
export interface Job {
  objective: FlatObjective;
  initial: number[];
  lower: number[];
  upper: number[];
  /** 0 for each parameter that is held. */
  mask: number[];
  direction: Direction;
  /** The options of this run that only an optx solver takes. */
  forSolver: Record<string, unknown>;
  args: Record<string, unknown>;
  deadline: Deadline;
}

/** What a run found. */
export interface Finding {
  value: number;
  parameter: number[];
  converged: boolean | null;
  warnings: Warning[];
  output: Record<string, unknown>;
}

/** A run whose arguments have been accepted. Whatever it throws from here on belongs in the result. */
export interface Run {
  solve(): Finding;
  solveAsync(): Promise<Finding>;
  /** The best so far, after it has thrown. */
  salvage(): Finding;
}

function flatViewOf(objective: unknown, initial: unknown, extra: object | undefined): FlatObjective {
  const view = (objective as { [FLAT]?: (extra?: object) => FlatObjective } | null)?.[FLAT];
  if (view) return view.call(objective, extra);
  if (typeof objective !== 'function')
    mustBe('invalid-argument', 'objective', 'an Objective or a function', objective);
  if (extra)
    throw new OptxError(
      'invalid-argument',
      "extra needs an Objective; give a plain function a closure, and put the algorithm's own in arguments.",
    );
  if (!isList(initial)) mustBe('invalid-par', 'initial', 'a number or an array', initial);
  const layout = layoutOf(new Array(initial.length));
  const plain = objective as PlainObjective;
  const fn: FlatObjective['fn'] = (x, context) =>
    whenReady(plain(actingAsNumber(x), context as never), context, (value) => readValue(layout, value));
  carrying(fn, carriedBy(plain));
  // An executor says how many calls it can take at once.
  return { layout, fn: Object.assign(fn, { concurrency: (plain as { concurrency?: number }).concurrency }) };
}

/** A bound with null, which sets nothing, for each NaN: optimizeR takes NA for no bound. */
function withoutMissing(bound: unknown): unknown {
  if (isList(bound)) return Array.from(bound, withoutMissing);
  if (!isRecord(bound)) return Number.isNaN(bound) ? null : bound;
  return Object.fromEntries(Object.entries(bound).map(([key, part]) => [key, withoutMissing(part)]));
}

/** Validates the arguments of `optimize`. */
export function readJob(
  given: unknown,
  first: unknown,
  options: RunOptions<never> & { direction?: Direction },
): Omit<Job, 'deadline'> {
  checkedRecord('options', options, [
    'lower',
    'upper',
    'fixed',
    'bdmsk',
    'extra',
    'arguments',
    'direction',
    ...PER_RUN,
  ]);
  const initial = typeof first === 'number' ? [first] : first;
  const objective = flatViewOf(given, initial, options.extra);
  const { layout } = objective;
  const start = [...readPoint(layout, initial)];
  // Each part of the box may be flat or by target, and core's readers take only the latter for a record.
  const byTarget = (part: unknown, what: string): unknown => {
    if (!layout.record || !isList(part)) return part;
    if (part.length !== layout.size) mustBe('invalid-bounds', what, `one number or ${layout.size}`, part);
    const slices = layout.fields.map(({ key, kind, offset, length }) => [
      key,
      kind === 'number' ? part[offset] : Array.from(part).slice(offset, offset + length),
    ]);
    return Object.fromEntries(slices);
  };
  const box: RawBox = {
    lower: byTarget(withoutMissing(options.lower), 'lower'),
    upper: byTarget(withoutMissing(options.upper), 'upper'),
    bdmsk: byTarget(options.bdmsk, 'bdmsk'),
    fixed: options.fixed,
  };
  const { lower, upper } = readBounds(layout, box);
  return {
    objective,
    initial: start,
    args: checkedRecord('arguments', options.arguments ?? {}),
    lower: [...lower],
    upper: [...upper],
    mask: Array.from(readMask(layout, box), (code, i) => (code === 0 || lower[i] === upper[i] ? 0 : 1)),
    forSolver: Object.fromEntries(
      Object.entries(options).filter(([key, value]) => value && PER_RUN.includes(key)),
    ),
    direction: checkedDirection(options.direction ?? 'min'),
  };
}

/** Whether a bound confines any parameter that is free. */
export const isBounded = ({ lower, upper, mask }: Job): boolean =>
  mask.some((free, i) => free && (lower[i] > -Infinity || upper[i] < Infinity));
