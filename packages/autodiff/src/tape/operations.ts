// The operations of a tape. A comparison's value is 0 or 1.
export const INPUT = 0;
export const CONSTANT = 1;
/** c·a, a + c and a + c·b with c = ±1. They occur only in a recording: compiling merges them into sums. */
export const SCALE = 2;
export const SHIFT = 3;
export const ADD = 4;
export const SUM = 5;
export const MULTIPLY = 6;
export const DIVIDE = 7;
export const SQUARE = 8;
export const POWER = 9;
export const REMAINDER = 10;
export const ATAN2 = 11;
export const ABS = 12;
export const MAX = 13;
export const MIN = 14;
export const LESS = 15;
export const AT_MOST = 16;
export const EQUAL = 17;
/** a where the comparison c holds, and b elsewhere. */
export const SELECT = 18;
export const HYPOT = 19;
/** A {@link Call}. */
export const CALL = 20;
/** The first of Math's smooth functions of one number, whose order is that of `ELEMENTARY` in rules.ts. */
export const EXP = 21;
export const LOG = 22;
export const SQRT = 23;
export const LOG1P = 24;
export const TANH = 25;
/** In a recording, a node of one row of a sum, which nothing outside that row may use. */
export const SPENT = 255;

/** How a graph is replayed, and what the replay has met on its way. */
export class Replay {
  /** Whether every branch went as in the recording. If not, the values mean nothing. */
  holds = true;
  /** Whether the point lies on the border between two branches, or on a kink of abs, min or max. */
  isTied = false;
  /** Whether some operation has a finite value but no finite slope, as sqrt has at 0. */
  isSingular = false;
  /** Whether a kernel has run, so that the values may differ from the function's in their last bits. */
  isRounded = false;
  /** Whether a kernel has met a number that only the exact replay can treat. */
  needsExact = false;
  /** A hash of the outcomes of the comparisons. */
  outcomes = 0;
  /** The slots whose slope was too small to be held as a number. */
  readonly underflows: number[] = [];

  /** `'quick'` may use the kernels. `'sides'` is exact, and each tie goes the way that it went the last time. */
  constructor(readonly mode: 'quick' | 'exact' | 'sides') {}

  get isOrdinary(): boolean {
    return !(this.isTied || this.isSingular || this.needsExact || this.underflows.length);
  }

  noteOutcomes(outcomes: number): void {
    this.outcomes = (Math.imul(this.outcomes, 31) + outcomes) | 0;
  }
}

/** What a function of one number may carry, so that its source need not be read. */
export interface Primitive {
  derivative(x: number, order: 1 | 2 | 3): number;
}

/** An operation that brings its own derivatives: a primitive, a helper that is differenced, or a sum over rows. */
export interface Call {
  /** The value. The slopes go to `partial`, from `at` on. */
  run(args: number[], partial: Float64Array, at: number, replay: Replay): number;
  /** The second derivative by arguments i and j, where it was last run. */
  bend(args: number[], i: number, j: number): number;
  primitive?: Primitive;
  /** Whether it compares numbers that depend on its arguments. */
  hasBranches?: boolean;
  /** Whether it holds only for the bounds with which it was recorded. */
  isForOneSolve?: boolean;
}

/** The operations of one run of a function, in order. The first nodes are its `inputs`, and the next its `data`. */
export interface Recording {
  inputs: number;
  /** How many numbers can be changed as inputs can, but need no derivatives. */
  data: number;
  size: number;
  op: Uint8Array;
  /** The operands of each node; -1 for none. */
  a: Int32Array;
  b: Int32Array;
  /** A node's constant, its comparison, or its place in `calls`. */
  c: Float64Array;
  /** The operands of the nodes that take any number of them. */
  calls: { operands: number[]; call?: Call }[];
  /** The comparisons on which the run branched: the node if it held, and its complement (~) if not. */
  guards: number[];
}

/** A product in which an exact zero wins over Infinity and NaN, as an unused branch must. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);
