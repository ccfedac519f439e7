// Makes a function's recordings, and keeps the last. With `with`, that one outlives the solve.
import type { Bounds } from './points.js';
import type { Refusal } from './refusal.js';
import type { Tape } from './tape/tape.js';
import { Copies } from './trace/copies.js';
import { DataShape } from './trace/data.js';
import { record, type Subject } from './trace/record.js';
import type { Shortcuts } from './trace/sums.js';

/** What one solve of a function with data leaves for the next. */
export interface Keeper {
  tape?: Tape;
  shape?: DataShape;
  /** The solve whose data the tape holds. Solves may take turns, or lie within one another. */
  loadedBy?: object;
  /** Set once a recording has failed only for having the data as its inputs. */
  needsConstants?: boolean;
}

// Labels that are new in every frame would pile up.
const MOST_LABELS = 1000;

export class Recordings {
  tape: Tape | undefined;
  /** Whether the tape comes from an earlier solve. */
  isInherited = false;
  private copies: Copies | undefined;
  private readonly shortcuts: Shortcuts;
  /** The data as inputs, while they can be. */
  private data: { shape: DataShape; numbers: Float64Array } | undefined;
  private hasDroppedData = false;

  constructor(
    private readonly subject: Subject,
    private readonly bounds: Bounds | undefined,
    /** Calls the user's own function. */
    private readonly call: (x: Float64Array) => unknown,
    private readonly keeper: Keeper = {},
  ) {
    this.shortcuts = { sumsRows: !subject.recordsEveryRow, hasSummedRows: false };
    if (!subject.hasDataAsInputs || keeper.needsConstants) return;
    const { shape, tape } = keeper;
    const numbers = new Float64Array(shape?.width ?? 0);
    if (shape && shape.labels < MOST_LABELS && shape.read(subject.data, numbers))
      [this.tape, this.data, this.isInherited] = [tape, { shape, numbers }, !!tape];
    else this.readData();
  }

  /** Whether nothing has been learnt that may be out of date. */
  get isFresh(): boolean {
    return !this.copies && !this.tape;
  }

  /** The refusal for a function that ran with no copy. It may have lost a slope unnoticed, as in a typed array. */
  get unreached(): Refusal | undefined {
    return this.copies?.unreached;
  }

  forget(): void {
    if (this.keeper.tape === this.tape) this.keeper.tape = undefined;
    this.copies = this.tape = undefined;
    this.isInherited = false;
    if (this.data && !this.data.shape.read(this.subject.data, this.data.numbers)) this.readData();
  }

  /** After a refusal, turns to a plainer way of recording. Returns whether there was one. */
  dropShortcut(): boolean {
    const { shortcuts } = this;
    if (this.data) [this.data, this.hasDroppedData] = [undefined, true];
    else if (shortcuts.hasSummedRows) shortcuts.sumsRows = shortcuts.hasSummedRows = false;
    else return false;
    return true;
  }

  /** The last tape, ready for a replay. */
  reuse(): Tape | undefined {
    const { tape, data, keeper } = this;
    if (data && keeper.loadedBy !== this.data) {
      keeper.loadedBy = data;
      tape?.load(data.numbers);
    }
    tape?.use();
    return tape;
  }

  record(x: Float64Array): Tape {
    const { data, keeper } = this;
    this.tape = undefined;
    this.isInherited = false;
    const tape = this.run(x);
    tape.load(data?.numbers ?? []);
    if (this.hasDroppedData) keeper.needsConstants = true;
    if (data) {
      // At once, so that the first solve rounds as every later one does.
      tape.use(Infinity);
      Object.assign(keeper, {
        tape: tape.isForOneSolve ? undefined : tape,
        shape: data.shape,
        loadedBy: data,
      });
    }
    this.tape = tape;
    return tape;
  }

  private run(x: Float64Array): Tape {
    const { subject, bounds, shortcuts } = this;
    this.copies ??= new Copies(subject.scope);
    for (;;) {
      try {
        return record(subject, this.copies, x, { bounds, shortcuts, shape: this.data?.shape });
      } catch (refusal) {
        if (this.copies.reader?.findReceiver(() => this.call(x))) continue;
        // If the function throws by itself, that is what the user should see.
        if (subject.fn.constructor.name !== 'AsyncFunction') this.call(x);
        throw refusal;
      }
    }
  }

  private readData(): void {
    const shape = new DataShape(this.subject.data);
    this.data = { shape, numbers: new Float64Array(shape.width) };
    shape.read(this.subject.data, this.data.numbers);
  }
}
