// Whether a recorded answer could have come from a function as it is now, which may be noisy.
import { numbersIn } from './data.js';
import type { Answer } from './format.js';

// A sum that is taken in another order, or on another processor, differs by this share of its size.
const ROUNDING = 1e-13;
// The best of many draws lies some 4 deviations from their mean, and a few draws can show half the true deviation.
const DEVIATIONS = 8;
// A deviation from two draws is too often large enough to excuse an edit.
const FEWEST_DRAWS = 3;
const MOST_DRAWS = 20;
// A count or a rounded value can repeat by chance, so it takes this many equal draws to show that there is no noise.
const MOST_EQUAL_DRAWS = 6;

const numbersOf = (answer: Answer): number[] => numbersIn([answer.returned, answer.filled]);

const shapeOf = (answer: Answer): string =>
  JSON.stringify([answer.returned, answer.filled], (_, part) =>
    typeof part === 'object' || part === undefined ? part : 0,
  );

/** Whether a recorded number is one of the draws, or lies within their scatter. */
function isAmong(recorded: number, draws: number[]): boolean {
  const isSame = (draw: number): boolean =>
    Object.is(draw, recorded) ||
    Math.abs(draw - recorded) / Math.abs(recorded) <= ROUNDING ||
    draw === recorded;
  if (draws.some(isSame)) return true;
  const finite = draws.filter(Number.isFinite);
  if (finite.length < FEWEST_DRAWS) return false;
  const mean = finite.reduce((sum, draw) => sum + draw, 0) / finite.length;
  const deviation = Math.hypot(...finite.map((draw) => draw - mean)) / Math.sqrt(finite.length - 1);
  return Math.abs(recorded - mean) <= DEVIATIONS * deviation;
}

/** Gathers new answers to one recorded call, until they settle whether the record is right. */
export class Agreement {
  private readonly draws: number[][] = [];
  private readonly numbers: number[];
  /** The places of the recorded numbers that the draws have yet to explain. */
  private unexplained: number[];
  private count = 0;

  constructor(private readonly recorded: Answer) {
    this.numbers = numbersOf(recorded);
    this.unexplained = this.numbers.map((_, i) => i);
  }

  /** Takes an answer, or nothing for one that is not numbers. Gives the verdict, or nothing if it needs another. */
  add(answer: Answer | undefined): boolean | undefined {
    const { draws, numbers } = this;
    this.count++;
    if (answer && shapeOf(answer) === shapeOf(this.recorded)) {
      draws.push(numbersOf(answer));
      const drawsOf = (i: number): number[] => draws.map((draw) => draw[i]);
      this.unexplained = this.unexplained.filter((i) => !isAmong(numbers[i], drawsOf(i)));
      if (!this.unexplained.length) return true;
    }
    const isNoisy = draws.some((draw) => draw.some((v, i) => !Object.is(v, draws[0][i])));
    return this.count < (isNoisy ? MOST_DRAWS : MOST_EQUAL_DRAWS) ? undefined : false;
  }
}
