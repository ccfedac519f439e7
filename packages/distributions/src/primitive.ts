// autodiff records a call of a primitive as one operation. So the branches and loops that make a function accurate
// never force a new recording, and its derivatives are as accurate as its value.

/** Which derivative is meant. */
export type Order = 1 | 2 | 3;

/** A function of one number. */
export type Unary = (x: number) => number;

/** The function, carrying its derivatives. */
export const primitive = (value: Unary, derivative: (x: number, order: Order) => number): Unary =>
  Object.assign(value, { [Symbol.for('optx.primitive')]: { derivative } });

/** n·(n − 1)·…, with `count` factors: what so many derivatives bring down from xⁿ. */
export const falling = (n: number, count: number): number => (count ? n * falling(n - 1, count - 1) : 1);
