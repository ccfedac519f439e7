import type { Awaitable, CallContext, Numbers } from '@optx/core';

/** The arguments to optimise, in flat order: `'scalar'` passes a number, and a length passes an array. */
export type Target = Record<string, 'scalar' | number>;

/** The values of the targets `T`. */
export type Targets<T> = { -readonly [K in keyof T]: T[K] extends 'scalar' ? number : number[] };

/** A point: the flat vector, or a record of the targets. */
export type Point<T> = Numbers | { [K in keyof T]: T[K] extends 'scalar' ? number : Numbers };

/** A function of the record `A`. Under an async call it may return a promise, and gets a context. */
export type RecordFunction<A, R> = (args: A, context: CallContext) => Awaitable<R>;

/** The options of an Objective with the targets `T` and the fixed arguments `F`. */
export interface ObjectiveOptions<T, F> {
  /** The arguments to optimise. */
  target: T;
  /** The other arguments. */
  fixed?: F;
  /** A label. Default: the function's name. */
  objectiveName?: string;
  /** The time limit of one evaluation. */
  seconds?: number;
  /** Leave `warnings` empty. */
  hideWarnings?: boolean;
  /** Report each change to `log`. */
  verbose?: boolean;
  /** Where `verbose` and `print` write. Default: `console.log`. */
  log?: (line: string) => void;
}

/** The options of one evaluation. */
export interface EvaluateOptions<A> {
  /** Reverse the sign. */
  negate?: boolean;
  /** Fixed arguments for this call only. */
  fixed?: Partial<A>;
}

/** Asks `evaluate` for derivatives too. A number has no attributes, so it then returns a record. */
export interface AttributeOptions {
  /** Add the gradient, if one is set or `gradientNumeric` is. */
  gradientAsAttribute?: boolean;
  /** Its field. Default: `'gradient'`. */
  gradientAttributeName?: string;
  /** Take it by differences. */
  gradientNumeric?: boolean;
  /** Add the Hessian, if one is set or `hessianNumeric` is. */
  hessianAsAttribute?: boolean;
  /** Its field. Default: `'hessian'`. */
  hessianAttributeName?: string;
  /** Take it by differences. */
  hessianNumeric?: boolean;
}

/** A value with the derivatives that were asked for. */
export interface Attributed {
  /** The objective's value. */
  value: number;
  /** In flat order. */
  gradient?: number[];
  /** As rows, in flat order. */
  hessian?: number[][];
  /** A derivative under another name. */
  [name: string]: unknown;
}
