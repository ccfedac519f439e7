// The way by which a search came. Among symmetries, or many parameters, no probe at one point may find a bent valley
// to infinity; but the search has followed it.
import type { Best, Context, Report } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { forgetDifferences } from '../derivatives/cache.js';
import { measureNoise } from '../derivatives/noise.js';
import { clone } from '../math/vectors.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import { greatestGrowth, isTimeToLook, runawaysOf } from './divergence.js';
import { FRUITLESS, RUNAWAY } from './thresholds.js';

/** The best points of one search, each time that its parameters had grown markedly. */
export class Trail {
  private iterations = 0;
  private readonly marks: { iteration: number; growth: number; best: Best }[] = [];

  /** Counts an iteration. */
  note(context: Context): void {
    if (!isTimeToLook(++this.iterations) && context.n > LARGEST_DENSE) return;
    const growth = greatestGrowth(context, context.best.x);
    if (growth > 2 * (this.marks.at(-1)?.growth ?? 1))
      this.marks.push({ iteration: this.iterations, growth, best: structuredClone(context.best) });
  }

  /** Makes a plateau of the report if parameters have run away and gained nothing by it, or only rounding. */
  *judge(context: Context, report: Report, hasPassed: boolean): Routine {
    const { best, startValue, problem } = context;
    const growth = greatestGrowth(context, best.x);
    if (!(growth > RUNAWAY)) return;
    const runaways = runawaysOf(context);
    yield* measureNoise(context, clone(best.x), best.value);
    const noiseShare = context.noise(best.value) / Math.abs(startValue - best.value);
    if (noiseShare > FRUITLESS && !problem.control.noise) {
      // Rounding grows with the parameters until its errors pass for gains. Go back to where values were sound.
      const limit = Math.max((growth * FRUITLESS) / noiseShare / 100, RUNAWAY);
      const sound = this.marks.filter((mark) => mark.growth < limit).at(-1);
      Object.assign(best, structuredClone((sound ?? this.marks[0])?.best));
      forgetDifferences(context);
    } else if (!hasPassed || !this.wasFruitless(context)) return;
    Object.assign(report, { verdict: 'plateau', runaways, outcome: undefined, at: undefined });
  }

  /** Whether parameters kept growing through the last three quarters of the search, and the value hardly fell. */
  private wasFruitless({ best, startValue, oracle }: Context): boolean {
    const later = this.marks.filter(({ iteration }) => iteration > this.iterations / 4).length;
    const first = this.marks.at(-1 - later);
    // Under constraints the best point is not where the search is.
    if (!first || later < 2 || oracle.confined) return false;
    return (
      first.best.value - best.value < FRUITLESS * Math.min(Math.abs(best.value), startValue - best.value)
    );
  }
}
