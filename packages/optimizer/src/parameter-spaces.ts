// The way between the flat vector that an optimizer moves and the named values that a person reads.
import { type Numbers, OptxError } from '@optx/core';
import { checkedRecord, isList, isRecord, mustBe } from '@optx/core/toolkit';
import { checked } from './validate.js';

/** For some of the parameters `L`, a function from its slice of the vector to its value. */
export type ToInterpretation<L> = { [K in keyof L]?: (slice: number[]) => unknown };

/** For some of the values `I`, a function back to its slice of the vector. */
export type ToOptimization<I> = { [K in keyof I]?: (value: I[K]) => Numbers | number };

/** The values `I`, once the transformers `M` are set. */
export type Transformed<I, M> = {
  [K in keyof I]: K extends keyof M ? (M[K] extends (slice: number[]) => infer V ? V : I[K]) : I[K];
};

type Transformers = Readonly<Record<string, (value: never) => unknown>>;

/** Numbers, or nested arrays of them, row by row. */
const flattened = (value: unknown): unknown[] =>
  isList(value) ? Array.from(value).flatMap(flattened) : [value];

function checkedNumbers(what: string, list: unknown[], length: number): number[] {
  if (list.length !== length) mustBe('invalid-argument', what, `of length ${length}`, list);
  for (const x of list)
    if (typeof x !== 'number' || Number.isNaN(x))
      mustBe('invalid-argument', `Each of ${what}`, 'a number', x);
  return list as number[];
}

/**
 * Maps between the optimization space, one flat vector cut by the lengths `L`,
 * and the interpretation space, a record `I` of values of any shape.
 */
export class ParameterSpaces<L extends Record<keyof L, number>, I = { [K in keyof L]: number[] }> {
  private readonly slices: readonly { name: string; start: number; length: number }[];
  private readonly size: number;
  private forth: Transformers = {};
  private back: Transformers = {};

  /** `lengths` gives each parameter's room in the vector, in order. It may be 0. */
  constructor(lengths: L) {
    let end = 0;
    this.slices = Object.entries<number>(checkedRecord('lengths', lengths)).map(([name, length]) => {
      if (!(Number.isInteger(length) && length >= 0))
        mustBe('invalid-argument', `The length of ${name}`, 'a whole number of at least 0', length);
      end += length;
      return { name, start: end - length, length };
    });
    this.size = end;
  }

  /** Sets transformers from the vector to the values, and keeps the others. The default is the identity. */
  o2i<M extends ToInterpretation<L>>(
    transformers: M & ToInterpretation<L>,
  ): ParameterSpaces<L, Transformed<I, M>> {
    this.forth = { ...this.forth, ...this.readTransformers('o2i', transformers) };
    return this as unknown as ParameterSpaces<L, Transformed<I, M>>;
  }

  /** Sets transformers back, and keeps the others. The default flattens, row by row. */
  i2o(transformers: ToOptimization<I>): this {
    this.back = { ...this.back, ...this.readTransformers('i2o', transformers) };
    return this;
  }

  /** A vector as a record. */
  switch(x: Numbers): I;
  /** A record as a vector. */
  switch(x: I): number[];
  /** Either, in the interpretation space. */
  switch(x: Numbers | I, to: 'i'): I;
  /** Either, in the optimization space. */
  switch(x: Numbers | I, to: 'o'): number[];
  switch(x: Numbers | I, to?: 'i' | 'o'): unknown {
    if (to !== undefined && to !== 'i' && to !== 'o') mustBe('invalid-argument', 'to', "'i' or 'o'", to);
    if (isList(x)) {
      const vector = checkedNumbers('x', Array.from(x), this.size);
      return to === 'o' ? x : this.interpret(vector);
    }
    if (!isRecord(x)) mustBe('invalid-argument', 'x', 'an array or a record', x);
    checkedRecord('x', x, this.names());
    return to === 'i' ? x : this.encode(x);
  }

  /** A copy that changes independently. */
  clone(): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this);
  }

  /** Both spaces: each parameter with its indices, from 0, and if asked its transformers. */
  toString({ showTransformer = false }: { showTransformer?: boolean } = {}): string {
    const lines = this.slices.flatMap(({ name, start, length }) => {
      const range =
        length === 0 ? 'no room' : length === 1 ? `[${start}]` : `[${start}..${start + length - 1}]`;
      const transformers = [
        `    o2i: ${own(this.forth, name) ?? 'identity'}`,
        `    i2o: ${own(this.back, name) ?? 'flatten'}`,
      ];
      return [`  ${name}: ${range}`, ...(showTransformer ? transformers : [])];
    });
    return [`Optimization space: a vector of length ${this.size}`, 'Interpretation space:', ...lines].join(
      '\n',
    );
  }

  /** Writes `toString()` to `log`, by default `console.log`. */
  print(options: { showTransformer?: boolean; log?: (line: string) => void } = {}): this {
    (options.log ?? console.log)(this.toString(options));
    return this;
  }

  private names(): string[] {
    return this.slices.map(({ name }) => name);
  }

  private readTransformers(what: string, transformers: object): Transformers {
    for (const [name, f] of Object.entries(checkedRecord(what, transformers, this.names())))
      checked(`${what}.${name}`, 'function', f);
    return transformers as Transformers;
  }

  private interpret(vector: number[]): object {
    const values = this.slices.map(({ name, start, length }) => {
      const slice = vector.slice(start, start + length);
      const transform = own(this.forth, name);
      return [name, transform ? transform(slice as never) : slice];
    });
    return Object.fromEntries(values);
  }

  private encode(values: Record<string, unknown>): number[] {
    return this.slices.flatMap(({ name, length }) => {
      const value = own(values, name);
      if (value === undefined && length === 0) return [];
      if (value === undefined)
        throw new OptxError('invalid-argument', `x has no "${name}"; give every parameter.`);
      const transform = own(this.back, name);
      const slice = flattened(transform ? transform(value as never) : value);
      return checkedNumbers(`${name} in the optimization space`, slice, length);
    });
  }
}

/** A field, unless it is only inherited, as a parameter named "constructor" would be. */
const own = <V>(record: Readonly<Record<string, V>>, name: string): V | undefined =>
  Object.hasOwn(record, name) ? record[name] : undefined;
