// A function from @optx/autodiff carries its derivatives. Core only asks it to complete a call's options, so
// that no other bundle pays for the rest.
import type { Triplets } from '../types.js';
import type { Layout } from './layout.js';

/** The key under which a function has its {@link Carried}. */
const DERIVATIVES: unique symbol = /* @__PURE__ */ Symbol.for('optx.derivatives');

/** What carried derivatives need to know of a solve. A `Problem` is one. */
export interface Setting {
  /** How `par` maps to a flat vector. */
  readonly layout: Layout;
  /** The start and the bounds, flat. */
  readonly user: { start: Float64Array; lower: Float64Array; upper: Float64Array };
  /** The method. */
  readonly definition: { uses: string };
  /** The controls. */
  readonly control: { check?: string };
  /** Adds a warning to the result. */
  warn(code: string, message: string): void;
}

/**
 * The derivatives of one function in one solve. `par` is in the user's kind, and all else is in the user's units
 * and in flat order. `weights`, 1 by default, make one function of a list: the weighted sum of its elements.
 */
export interface Derivatives {
  /** The gradient of the weighted sum. */
  gradient(par: unknown, weights?: ArrayLike<number>): Float64Array;
  /** A row for each element of the list. */
  jacobian(par: unknown): Triplets;
  /** The Hessian of the weighted sum, with both triangles. */
  hessian(par: unknown, weights?: ArrayLike<number>): Triplets;
  /** That Hessian times a vector. */
  hessianTimes(par: unknown, vector: ArrayLike<number>, weights?: ArrayLike<number>): Float64Array;
}

/** What a function carries. */
export interface Carried {
  /** The options, with the derivatives that the user left out. `role` is `'fn'`, `'eq'` or `'ineq'`. */
  complete<O extends Record<string, unknown>>(options: O, role: string, setting: Setting): O;
  /** For a function of a flat vector that only passes it on, in this layout, as `argumentsFor` says. */
  via(layout: Layout, argumentsFor: (par: unknown) => unknown[]): Carried;
  /** For a model `(x, par)`: what the list of `factors[i] * model(xs[i], par)` would carry. */
  overRows(xs: readonly unknown[], factors: ArrayLike<number>, isVectorized?: boolean): Carried;
  /** For a wrapper that these derivatives cannot serve: the solve then says so, for this reason. */
  unusable?(reason: string): Carried;
}

/** What a function carries, if anything. */
export const carriedBy = (fn: unknown): Carried | undefined =>
  (fn as { [DERIVATIVES]?: Carried } | null | undefined)?.[DERIVATIVES];

/** Gives a wrapper of the user's function the derivatives that fit it, if there are any. */
export const carrying = <F extends object>(wrapper: F, carried: Carried | undefined): F =>
  carried ? Object.assign(wrapper, { [DERIVATIVES]: carried }) : wrapper;

/** The derivatives behind an option such as `gr` or `eqJacobian`, if the function's own filled it. */
export const derivativesBehind = (option: unknown): Derivatives | undefined =>
  (option as { derivatives?: Derivatives } | null | undefined)?.derivatives;
