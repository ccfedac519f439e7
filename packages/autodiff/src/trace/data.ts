// Data as inputs of a recording, so that it serves other data of the same shape. Each number is an input. Anything
// else, such as a label, is known by a code, and the recording holds only for that code once it has read it.
import { INPUT } from '../tape/operations.js';
import type { Traced } from './recorder.js';
import type { Caller } from './twins.js';
import { elementOf, isTyped } from './typed.js';

interface Branch {
  /** Absent for an array. */
  keys: string[] | undefined;
  parts: Part[];
  prototype: object | null;
  isTyped: boolean;
  /** For a list of nothing but numbers, room to read it all at once. */
  scratch: Float64Array | undefined;
}

type Part = 'number' | 'other' | Branch;
type Fields = Record<string | number, unknown>;

// Data that go deeper are more likely a web of objects than a table.
const DEEPEST = 6;

const isNoNumber = (value: unknown): boolean => typeof value !== 'number';

/** The shape of a list of arguments. */
export class DataShape {
  /** How many numbers stand for it. */
  width = 0;
  private readonly root: Part;
  private readonly codes = new Map<unknown, number>();
  private readonly within = new Set<unknown>();

  constructor(sample: readonly unknown[]) {
    this.root = this.partOf(sample);
  }

  /** How many labels it has seen. */
  get labels(): number {
    return this.codes.size;
  }

  /** Writes the numbers of `args` from `at` on, `stride` apart. Returns whether they have this shape. */
  read(args: readonly unknown[], out: Float64Array, at = 0, stride = 1): boolean {
    return this.readPart(this.root, args, out, at, stride) >= 0;
  }

  /** Records the data, and gives the traced arguments that stand for them. */
  standIn(runtime: Caller, args: readonly unknown[]): unknown[] {
    const { recorder, numbers, typed } = runtime;
    const flat = new Float64Array(this.width);
    this.read(args, flat);
    const nodes = Array.from(flat, (value) => recorder.record(INPUT, value));
    let next = 0;
    const copy = ({ keys, parts, prototype, isTyped }: Branch, source: Fields): unknown => {
      const made = keys ? Object.create(prototype) : [];
      for (const [i, part] of parts.entries()) {
        const key = keys ? keys[i] : i;
        if (part === 'other') Object.defineProperty(made, key, label(nodes[next++], source[key]));
        else {
          const value = part === 'number' ? nodes[next++] : copy(part, source[key] as Fields);
          if (keys) runtime.define(made, key, 'value', value);
          else made.push(value);
        }
      }
      return isTyped ? typed.create(Float64Array, made) : made;
    };
    const label = (code: Traced, value: unknown): PropertyDescriptor => ({
      enumerable: true,
      get: runtime.adopt(() => {
        numbers.pin(code);
        return value;
      }),
    });
    return [...(copy(this.root as Branch, args as unknown as Fields) as unknown[])];
  }

  private partOf(value: unknown): Part {
    const isArray = isTyped(value) || (Array.isArray(value) && value.constructor.name === 'Array');
    const isRecord = Object.prototype.toString.call(value) === '[object Object]';
    if (!(isArray || isRecord) || this.within.size > DEEPEST || this.within.has(value)) {
      this.width++;
      return typeof value === 'number' ? 'number' : 'other';
    }
    this.within.add(value);
    const keys = isArray ? undefined : Object.keys(value as object);
    const parts = Array.from(isArray ? (value as unknown[]) : Object.values(value as object), (part) =>
      this.partOf(part),
    );
    this.within.delete(value);
    const scratch =
      isArray && parts.every((part) => part === 'number') ? new Float64Array(parts.length) : undefined;
    return { keys, parts, prototype: Object.getPrototypeOf(value), isTyped: isTyped(value), scratch };
  }

  /** Returns the place after the last that it has written, or -1. */
  private readPart(part: Part, value: unknown, out: Float64Array, from: number, stride: number): number {
    if (typeof part === 'string') {
      if (part === 'number' && typeof value !== 'number') return -1;
      out[from] = part === 'number' ? (value as number) : this.codeOf(value);
      return from + stride;
    }
    const { keys, parts, prototype, scratch } = part;
    if (typeof value !== 'object' || !value || Object.getPrototypeOf(value) !== prototype) return -1;
    if ((keys ? Object.keys(value) : (value as unknown[])).length !== parts.length) return -1;
    let at = from;
    if (scratch) {
      if (!part.isTyped && (value as unknown[]).findIndex(isNoNumber) >= 0) return -1;
      scratch.set(value as number[]);
      for (let i = 0; i < scratch.length; i++, at += stride) out[at] = scratch[i];
      return at;
    }
    for (let i = 0; i < parts.length && at >= 0; i++) {
      const element = keys ? (value as Fields)[keys[i]] : elementOf(value as unknown[], i);
      if (parts[i] === 'number' && typeof element === 'number') {
        out[at] = element;
        at += stride;
      } else at = this.readPart(parts[i], element, out, at, stride);
    }
    return at;
  }

  private codeOf(value: unknown): number {
    if (!this.codes.has(value)) this.codes.set(value, this.codes.size);
    return this.codes.get(value) as number;
  }
}
