// The way by which a search came. Among symmetries, or many parameters, no probe at one point may find a bent valley
// to infinity; but the search has followed it.
import type { Context, Report } from '../contract/context.js';
import { greatestGrowth, isTimeToLook, runawaysOf } from './divergence.js';
import { FRUITLESS, GROWN, RUNAWAY } from './thresholds.js';

/** The growth and the value of one search, at each doubling of its iterations. */
export class Trail {
  private iterations = 0;
  private readonly marks: { growth: number; value: number }[] = [];

  /** Counts an iteration. */
  note(context: Context): void {
    if (!isTimeToLook(++this.iterations)) return;
    const { x, value } = context.best;
    this.marks.push({ growth: greatestGrowth(context, x), value });
  }

  /** Overrules a passed check if parameters have kept growing, for most of the search, and gained nothing by it. */
  judge(context: Context, report: Report): void {
    const { x, value } = context.best;
    // Under constraints the best point is not where the search is.
    if (this.marks.length < 3 || context.oracle.confined) return;
    // These span at least three quarters of the iterations.
    const [first, second, third] = this.marks.slice(-3);
    const isGrowing =
      first.growth < second.growth &&
      second.growth < third.growth &&
      greatestGrowth(context, x) > Math.max(RUNAWAY, GROWN * first.growth);
    const level = Math.min(Math.abs(value), context.startValue - value);
    if (!isGrowing || !(first.value - value < FRUITLESS * level)) return;
    report.verdict = 'plateau';
    report.runaways = runawaysOf(context);
  }
}
