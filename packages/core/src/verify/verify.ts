// The check of an answer in any number of parameters.
import { restrictedContext } from '../context/restricted.js';
import type { Context, Report } from '../contract/context.js';
import type { Routine, Verdict } from '../contract/requests.js';
import { LARGEST_DENSE } from '../problem/controls.js';
import type { LocalModel, Walk } from './candidate.js';
import { Check, verifyWith } from './check.js';
import { denseModel } from './dense-model.js';
import { doubtedIn } from './doubts.js';
import { searchEdge } from './edge.js';
import { krylovModel } from './krylov-model.js';
import { examineShape, worse } from './shape.js';
import { LEAST_PRODUCTS } from './thresholds.js';

class SpaceCheck extends Check {
  /** Tries the cheap model first, wherever it could save calls, and the whole Hessian if that leaves a doubt. */
  protected *chooseModel(): Routine<LocalModel> {
    const { context, x, value } = this;
    const { n, exactGradient, differences, oracle, calls } = context;
    const { check } = context.problem.control;
    const isSmall = n <= LARGEST_DENSE;
    const isDenseCheap =
      !exactGradient || n < LEAST_PRODUCTS / 2 || oracle.hessian || differences.lastDerivatives;
    if (check === 'full' || (!check && isSmall && isDenseCheap)) return yield* denseModel(context, x, value);
    const isDenseAffordable =
      !check && (isSmall || (n <= 3 * LARGEST_DENSE && (exactGradient ? 3 * n : n * n) <= calls));
    const model = yield* krylovModel(
      this,
      (height) => this.toleranceAt(height),
      isDenseAffordable ? n / 2 : Infinity,
    );
    const isDecided = model.isConclusive || !isDenseAffordable;
    return isDecided ? model : yield* denseModel(context, x, value);
  }

  protected examineEdge(): Routine<Verdict | undefined> {
    return searchEdge(this, (edge) => verifyWith(new SpaceCheck(edge, 0, false)));
  }

  protected *examineWalks(walks: Walk[], isRegular: boolean): Routine<Verdict> {
    const verdict = isRegular ? 'minimum' : yield* examineShape(this, this.model, walks, this.report);
    return verdict === 'lower' || verdict === 'plateau'
      ? verdict
      : worse(verdict, yield* this.examineDoubted());
  }

  /** Makes the full check of the few parameters that an incomplete model leaves in doubt, with the others held. */
  private *examineDoubted(): Routine<Verdict> {
    const { context, x, value, model } = this;
    const subset = model.isComplete ? [] : doubtedIn(this, model);
    if (subset.length === 0) return 'minimum';
    const { verdict, runaways, outcome } = yield* verifyWith(
      new SpaceCheck(
        restrictedContext(context, x, value, subset),
        Math.min(this.round, 1),
        true,
        this.tolerance,
      ),
    );
    this.report.runaways = runaways?.map((k) => subset[k]);
    this.isUnbounded ||= !!outcome;
    return verdict;
  }
}

/** Tests whether the best point is a minimum. `round` counts the checks of this run that have failed. */
export const verify = (context: Context, round: number): Routine<Report> =>
  verifyWith(new SpaceCheck(context, round));
