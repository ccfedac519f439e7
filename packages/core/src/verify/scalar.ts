// The check of an answer in one parameter. Its one walk covers every direction, so there is no valley to follow, no
// wedge beside a kink, and no edge to run along.
import type { Context, Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { foundLower, type LocalModel, type Walk } from './candidate.js';
import { Check, verifyWith } from './check.js';
import { denseModel } from './dense-model.js';
import { grownAlong } from './divergence.js';
import { examineEnd } from './edge.js';
import { hasFlatBottom } from './flat.js';
import { risesLate, sideThat } from './shape.js';
import { GROWN, LOCAL } from './thresholds.js';

class ScalarCheck extends Check {
  protected chooseModel(): Routine<LocalModel> {
    return denseModel(this.context, this.x, this.value);
  }

  protected examineEdge(): Routine<Verdict | undefined> {
    return examineEnd(this);
  }

  protected *examineWalks([path]: Walk[], isRegular: boolean): Routine<Verdict> {
    if (isRegular) return 'minimum';
    const isLevel = !!sideThat(path, 'level');
    const onset = isLevel ? sideThat(path, 'rise') : path.sides.find((side) => risesLate(path, side));
    if (!isLevel && !onset) return 'minimum';
    const step = onset?.step ?? LOCAL * path.line.unit;
    if ((yield* hasFlatBottom(this, path.line, step)) ?? !isLevel)
      return foundLower(this) ? 'lower' : isLevel ? 'redundant' : 'minimum';
    this.report.runaways = grownAlong(path.line, GROWN);
    return 'plateau';
  }
}

/** `verify` for one parameter. */
export const verifyScalar = (context: Context, round: number): Routine<Report> =>
  verifyWith(new ScalarCheck(context, round));
