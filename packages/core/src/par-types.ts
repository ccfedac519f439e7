// The shapes that `par` may have, and the types that follow from one.

/** A list of numbers that optx only reads. */
export type Numbers = readonly number[] | Float64Array | Float32Array | Int32Array;

/** What may be given as `par`: a list of numbers, or records and arrays of numbers and lists, to any depth. */
export type Par<P> = Numbers | (object & { [K in keyof P]: number | Numbers | NestedPar<P[K]> });

/** A part of `par` that has parts of its own. */
export type NestedPar<P> = P extends (...args: never[]) => unknown
  ? never
  : P extends readonly (infer Element)[]
    ? readonly (Numbers | NestedPar<Element>)[]
    : object & { [K in keyof P]: number | Numbers | NestedPar<P[K]> };

/**
 * The kind of `par` that callbacks and results get for a start of type `P`.
 * A tuple becomes `number[]`, since programs assign other arrays to it, as in `par = par.map(…)`.
 */
export type Kind<P> = P extends number
  ? number
  : P extends readonly (infer Element)[]
    ? [Element] extends [object]
      ? [Element] extends [never]
        ? number[]
        : 0 extends 1 & Element
          ? number[]
          : Kind<Element>[]
      : number[]
    : P extends ArrayBufferView
      ? Float64Array
      : { -readonly [K in keyof P]: Kind<P[K]> };

/** Values in the shape of `par` that optx only reads. */
export type ReadonlyKind<P> = P extends number
  ? number
  : P extends Numbers
    ? Numbers
    : { readonly [K in keyof P]: ReadonlyKind<P[K]> };

/** One number for all parameters, or the shape of `par`. A record may be partial; `null` sets nothing. */
export type PerParameter<P> =
  | number
  | null
  | (P extends number
      ? never
      : P extends Numbers
        ? ArrayLike<number | null>
        : { readonly [K in keyof P]?: PerParameter<P[K]> });

/** The names that `fixed` takes for a start of type `P`. `['mu'] satisfies ParameterName<P>[]` catches a misspelling. */
export type ParameterName<P> = P extends Numbers | readonly unknown[]
  ? 'par' | `par[${number}]${string}`
  : {
      [K in keyof P & string]:
        | K
        | (P[K] extends number
            ? never
            : P[K] extends Numbers | readonly unknown[]
              ? `${K}[${number}]${string}`
              : `${K}.${ParameterName<P[K]>}`);
    }[keyof P & string];

/**
 * A callback with the arguments `A`. Where the start is an array or holds a tuple, it may declare tuples:
 * the parameters of a method, unlike those of a function, may be narrower than what is passed.
 */
export type ParCallback<P, A extends unknown[], R> =
  | ((...args: A) => R)
  | {
      /** The condition is in the return type, since both forms need the same parameters to type an arrow function. */
      method(...args: A): R & (P extends readonly unknown[] ? unknown : Kind<P> extends P ? never : unknown);
    }['method'];
