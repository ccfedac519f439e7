// A typed array can hold only plain numbers. The traced ones that belong in it are kept beside its buffer.
import { EXP } from '../tape/operations.js';
import { ELEMENTARY } from '../tape/rules.js';
import type { Arithmetic } from './arithmetic.js';
import type { Journal } from './journal.js';
import { type Recorder, Traced } from './recorder.js';

/** Any typed array. */
export type Typed = Float64Array;

export const isTyped = (value: unknown): value is Typed =>
  ArrayBuffer.isView(value) && !(value instanceof DataView);

/**
 * `list[i]`. Where brackets meet both lists of numbers and other lists, V8 turns the first kind into the second.
 * The user's data would then take three times the memory, and their function would be slower ever after.
 */
export const elementOf = (list: ArrayLike<unknown>, i: number): unknown =>
  i >>> 0 === i ? Array.prototype.at.call(list, i) : Reflect.get(list, i);

interface Shadow {
  /** The kind of array through which the numbers were stored. */
  kind: string;
  numbers: (Traced | undefined)[];
}

const placeOf = (array: Typed, i: number): number => array.byteOffset / array.BYTES_PER_ELEMENT + i;

export class TypedArrays {
  private readonly shadows = new Map<ArrayBufferLike, Shadow>();

  constructor(
    private readonly recorder: Recorder,
    private readonly numbers: Arithmetic,
    private readonly journal: Journal,
  ) {}

  read(array: Typed, i: number): unknown {
    const value = array[i];
    return (value !== undefined && this.shadowOf(array)?.numbers[placeOf(array, i)]) || value;
  }

  write(array: Typed, i: number, given: unknown): void {
    if (array[i] === undefined) return;
    const value = this.storable(array, given);
    let shadow = this.shadowOf(array);
    if (value instanceof Traced && !shadow) {
      shadow = { kind: array[Symbol.toStringTag], numbers: new Array(placeOf(array, array.length)) };
      this.shadows.set(array.buffer, shadow);
      this.journal.noteUndo(() => this.shadows.delete(array.buffer));
    }
    this.journal.noteElement(array, i);
    array[i] = value instanceof Traced ? value.value : (value as number);
    if (shadow) shadow.numbers[placeOf(array, i)] = value instanceof Traced ? value : undefined;
  }

  /** Writes `values` from `offset` on. */
  fill(array: Typed, values: ArrayLike<unknown>, offset = 0): Typed {
    for (let i = 0; i < values.length; i++) this.write(array, offset + i, values[i]);
    return array;
  }

  /** A new array of the class `kind` that holds `values`. */
  create(kind: unknown, values: ArrayLike<unknown>): Typed {
    return this.fill(new (kind as Float64ArrayConstructor)(values.length), values);
  }

  /** The elements, as an ordinary array. */
  list(array: Typed): unknown[] {
    const list: unknown[] = [];
    for (let i = 0; i < array.length; i++) list.push(this.read(array, i));
    return list;
  }

  *values(array: Typed): Generator<unknown> {
    for (let i = 0; i < array.length; i++) yield this.read(array, i);
  }

  private storable(array: Typed, value: unknown): unknown {
    const kind: string = array[Symbol.toStringTag];
    if (!(value instanceof Traced) || kind === 'Float64Array') return value;
    if (kind === 'Float32Array')
      return this.numbers.unary(
        EXP + ELEMENTARY.findIndex(([f]) => f === Math.fround),
        Math.fround(value.value),
        value,
      );
    if (kind !== 'Uint8ClampedArray') return this.numbers.whole(value);
    this.numbers.floor(value, 0.5);
    return value.value;
  }

  private shadowOf(array: Typed): Shadow | undefined {
    const shadow = this.shadows.size ? this.shadows.get(array.buffer) : undefined;
    if (shadow && shadow.kind !== array[Symbol.toStringTag])
      this.recorder.refuse('a number that depends on the parameters is taken apart into bits');
    return shadow;
  }
}
