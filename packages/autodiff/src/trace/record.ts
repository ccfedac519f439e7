// One run of a function on traced numbers.
import { isList } from '@optx/core/toolkit';
import type { Bounds } from '../points.js';
import { BY_HAND, Refusal } from '../refusal.js';
import { compile } from '../tape/compile.js';
import { INPUT } from '../tape/operations.js';
import { Tape } from '../tape/tape.js';
import type { Callable } from '../template.js';
import type { Copies } from './copies.js';
import type { DataShape } from './data.js';
import { isScalar, Recorder } from './recorder.js';
import { Runtime } from './runtime.js';
import type { Shortcuts } from './sums.js';
import { isTyped } from './typed.js';

/** A function of a flat vector, made of calls of one of the user's. */
export interface Subject {
  fn: Callable;
  /** The vector in the shape that `evaluate` takes: arrays and records of its numbers. */
  shape(x: Float64Array): unknown;
  /** Gives a number or a list of them. It must compute nothing itself, as it is not rewritten. */
  evaluate(call: (...args: unknown[]) => unknown, shaped: unknown, data: readonly unknown[]): unknown;
  /** Further arguments, and whether their numbers are inputs of the recording, which then serves others too. */
  data: readonly unknown[];
  hasDataAsInputs?: boolean;
  scope: (() => unknown) | undefined;
  maxOperations: number;
  /** Whether the user has promised that the data stay the same. */
  frozen: boolean;
  /** Whether `sumOver` is recorded as a plain sum. */
  recordsEveryRow?: boolean;
}

/** How to record. With `shape`, the subject's data are inputs. */
export interface RecordOptions {
  bounds: Bounds | undefined;
  shortcuts: Shortcuts;
  shape: DataShape | undefined;
}

/** `indices`, which holds places in `inputs`, with the traced numbers from those places. */
function substitute(runtime: Runtime, indices: unknown, inputs: unknown[]): unknown {
  if (typeof indices === 'number') return inputs[indices];
  const within = (part: unknown) => substitute(runtime, part, inputs);
  if (isTyped(indices)) return runtime.typed.create(Float64Array, Array.from(indices, within));
  if (Array.isArray(indices)) return indices.map(within);
  return Object.fromEntries(Object.entries(indices as object).map(([key, part]) => [key, within(part)]));
}

/** The tape of the subject at x. It throws a refusal if there is none. The user's data end as they began. */
export function record(
  subject: Subject,
  copies: Copies,
  x: Float64Array,
  { bounds, shortcuts, shape }: RecordOptions,
): Tape {
  const recorder = new Recorder(x.length, shape?.width ?? 0, subject.maxOperations);
  const runtime = new Runtime(recorder, copies, bounds, shortcuts);
  try {
    const inputs = Array.from(x, (value) => recorder.record(INPUT, value));
    const data = shape ? shape.standIn(runtime, subject.data) : subject.data;
    const shaped = substitute(runtime, subject.shape(x.map((_, i) => i)), inputs);
    const returned = subject.evaluate((...args) => runtime.start(subject.fn, args), shaped, data);
    const outputs = isList(returned) ? runtime.list(returned) : [returned];
    if (recorder.refusal) throw recorder.refusal;
    if (!outputs.every(isScalar))
      throw new Refusal('it returns something other than numbers', 'Return a number, or an array of them');
    return new Tape(
      compile(
        recorder,
        outputs.map((output) => recorder.nodeOf(output)),
      ),
    );
  } catch (error) {
    throw (
      recorder.refusal ??
      (error instanceof Refusal ? error : new Refusal(`its rewritten copy fails (${error})`, BY_HAND))
    );
  } finally {
    runtime.journal.undo();
    runtime.$optx_over = true;
    copies.reader?.close();
  }
}
