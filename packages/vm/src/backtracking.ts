// The line search of the variable metric method. It makes no request itself, since a generator for each search would
// take as long as all the arithmetic of a small problem: its caller values each trial point and reports back.
import { addScaled, type Context, clamp, longestStep, takeStep, zeros } from '@optx/core/toolkit';

// In sizes of the parameters. Much longer steps tend to land on plateaus.
const LONGEST_STEP = 4;
// With this share of the fall that the slope promises, a parabola has its minimum 2 steps away or more.
const ALMOST_LINEAR = 0.75;
const LENGTHENING = 4;

/** What a step must achieve, and how a rejected one is shortened. */
export interface SearchRules {
  /** The share of the promised fall that a step must achieve. */
  acctol: number;
  /** The factor that shortens a rejected step; if absent, a parabola chooses it. */
  stepredn: number | undefined;
}

/** Shortens a step until the value falls enough, and lengthens a first step along which it falls almost linearly. */
export class Backtracking {
  /** The point to value next; at the end, the one accepted. */
  readonly trial: Float64Array;
  /** The length of the accepted step; 0 while there is none. */
  accepted = 0;
  /** The value there. */
  value = NaN;
  private start = NaN;
  private slope = NaN;
  private length = NaN;
  private room = NaN;
  private longest = NaN;

  constructor(
    private readonly context: Context,
    private readonly x: Float64Array,
    private readonly direction: Float64Array,
    private readonly rules: SearchRules,
  ) {
    this.trial = zeros(x.length);
  }

  /** Starts a search from `x`. Says whether there is a trial point to value. */
  begin(value: number, slope: number): boolean {
    const { context, x, direction } = this;
    let fastest = 0;
    for (let i = 0; i < x.length; i++)
      fastest = Math.max(fastest, Math.abs(direction[i]) / context.size(x, i));
    this.start = value;
    this.slope = slope;
    this.accepted = 0;
    this.room = longestStep(context, x, direction);
    this.longest = Math.min(LONGEST_STEP / fastest, this.room);
    return this.moveTo(Math.min(1, this.longest));
  }

  /** Takes the value at the trial point. Says whether there is another to value. */
  judge(value: number): boolean {
    const { context, x, trial, start, slope, length, longest, rules } = this;
    if (this.accepted > 0 && value >= this.value) {
      this.moveTo(this.accepted);
      return false;
    }
    // A bound that is a mere rounding away is reached even though the value cannot show a fall.
    const isEnough =
      value <= start + rules.acctol * length * slope && (value < start || length === this.room);
    if (this.accepted > 0 || isEnough) {
      this.accepted = length;
      this.value = value;
      const mayGrow = length >= Math.min(1, longest) && length < longest;
      return (
        mayGrow &&
        value < start + ALMOST_LINEAR * length * slope &&
        this.moveTo(Math.min(LENGTHENING * length, longest))
      );
    }
    if (context.negligible(-slope * length, start, x, addScaled(trial, trial, -1, x))) return false;
    const vertex = (-slope * length) / (2 * (value - start - slope * length));
    return this.moveTo(length * (rules.stepredn ?? clamp(vertex, 0.1, 0.5)));
  }

  private moveTo(length: number): boolean {
    this.length = length;
    return takeStep(this.context, this.trial, this.x, length, this.direction);
  }
}
