// A model is a sum of terms. A term works on a flat list of its own parameters.
import type { Sample } from './sample.js';

/** One curve. */
export interface Term {
  /** The names of its parameters. */
  names: readonly string[];
  /** Its formula, given the names to use and the text for x. */
  text(names: readonly string[], x: string): string;
  /** Its height. */
  at(x: number, p: ArrayLike<number>): number;
  /** Its derivative in each parameter. */
  slopes(x: number, p: ArrayLike<number>): number[];
  /** The places of the parameters in which it is linear and homogeneous. */
  linear: readonly number[];
  /** The place of a phase, which is solved for together with the one linear parameter. */
  phase?: number;
  /** The place of a parameter that is a position in x. */
  place?: number;
  /** For a peak, the place of its width. */
  width?: number;
  /** Values worth trying, with 0 for those that are solved for. Absent: nothing is known, so `curveFit` must search. */
  guesses?(sample: Sample): number[][];
  /** Values that draw nearly the same curve through these data as `p`, but lie in other valleys. */
  aliases?(p: number[], sample: Sample): number[][];
  /** The place of a parameter whose interval is taken on the log scale. */
  logScale?: number;
  /** Limits that belong to the curve's meaning, by place. */
  limits?: Readonly<Record<number, readonly [lower: number, upper: number]>>;
  /** The usual one among the parameters that draw the same curve. */
  tidy?(p: number[]): number[];
  /** Terms of one kind in a sum are numbered by rising values of the parameter at this place. */
  orderBy?: number;
  /** How many spans of the data may lie between it and x = 0. A term that has this measures x from the origin. */
  reach?: number;
  /** Whether the curve can move up and down as a whole: `'spare'` if that is all that it does. */
  level?: 'own' | 'spare';
  /** Throws if the curve is not defined at all of these x. */
  check?(x: ArrayLike<number>): void;
}
