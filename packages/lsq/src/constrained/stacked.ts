// The residuals and the constraints as one function.
import { flatten, isList, type Layout, mustBe, readNumbers, zeros } from '@optx/core/toolkit';
import { type LinearSide, readLinearSides, sideValue } from '@optx/sparse';

/** A function of the user's. */
export type Callback = (...args: unknown[]) => unknown;

const NAMES = ['residuals', 'eq', 'ineq'];

/** The user's residuals followed by all constraints: `eq`, `ineq` and the sides of `linear`. */
export class Stacked {
  readonly calls = { eq: 0, ineq: 0 };
  /** How many residuals, equalities and inequalities there are; known after the first call. */
  lengths: number[] | undefined;
  readonly linear: { height: number; sides: LinearSide[] };

  constructor(
    private readonly layout: Layout,
    private readonly functions: unknown[],
    linear: unknown,
    private readonly isAsync: boolean,
  ) {
    for (const [k, name] of NAMES.entries())
      if (typeof functions[k] !== 'function' && (!k || (functions[k] ?? null) !== null))
        mustBe('invalid-argument', name, 'a function', functions[k]);
    this.linear = readLinearSides(linear, layout.size);
  }

  /** A function of `par` that gives them all, as `finish` changes them. */
  through(finish: (all: Float64Array) => Float64Array): Callback {
    return (par, ...context) => {
      const x = flatten(this.layout, par);
      const returned = this.functions.map((user, k) => {
        if (user && k) this.calls[k === 1 ? 'eq' : 'ineq']++;
        return user ? (user as Callback)(structuredClone(par), ...context) : [];
      });
      const join = (lists: unknown[]): Float64Array => finish(this.join(lists, x));
      return this.isAsync ? Promise.all(returned).then(join) : join(returned);
    };
  }

  private join(returned: unknown[], x: Float64Array): Float64Array {
    const lists = returned.map((values, k) => (k && typeof values === 'number' ? [values] : values));
    this.lengths ??= lists.map((list, k) =>
      isList(list) ? list.length : mustBe('invalid-return', `${NAMES[k]}(x)`, 'an array', list),
    );
    const { sides } = this.linear;
    const all = zeros(this.lengths.reduce((sum, length) => sum + length, sides.length));
    let offset = 0;
    for (const [k, length] of this.lengths.entries()) {
      readNumbers(lists[k], all, offset, length, 'invalid-return', `${NAMES[k]}(x)`);
      offset += length;
    }
    for (const side of sides) all[offset++] = sideValue(side, x);
    return all;
  }
}
