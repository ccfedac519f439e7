// The policy among many parameters. Nobody knows beforehand whether L-BFGS-B or sparse Newton steps are cheaper, so
// L-BFGS-B goes on until it has spent the price of a few such steps: the wrong choice then costs a bounded factor.
import { type Context, followsSuccess, isNearZero, type Routine } from '@optx/core/toolkit';
import { sparseNewton } from '@optx/newton';
import type { SparseCurvature } from '@optx/newton/curvature';
import type { Claim, Policy, Setup } from './policy.js';

// Most well-conditioned problems are solved in fewer iterations than this, and never look at their Hessian.
const BEFORE_SURVEY = 25;
// A search for a structure with no stencil costs about so many gradients.
const BEFORE_SEARCH = 300;
// Newton's method needs about so many Hessians where it suits the problem.
const FEW_STEPS = 4;
// Up to this size even a dense Hessian of the user's is worth its factor from the first step.
const ALWAYS_FACTORED = 1000;
// A regular minimum of 0 is reached within so many calls of coming near it, or this share of those spent on the way.
const LAST_CALLS = 40;
const LAST_SHARE = 0.1;

const CREEPING: Claim = { status: 'stalled', reason: 'slow-progress', hasProvedSlow: true };

/** Watches the solvers of one solve, between their iterations. */
class Watch {
  readonly newton: Setup;
  /** Of one Newton step, in gradients. */
  private price: number | undefined = undefined;
  private looks = 0;
  /** The count of calls at which a value near 0 will have proved slow. */
  private slowAt = Infinity;

  constructor(private readonly curvature: SparseCurvature) {
    this.newton = this.over({ solver: sparseNewton, state: curvature, iterations: 300 });
  }

  /** The same setup, watched. */
  over(setup: Setup): Setup {
    const ifStalled = setup.ifStalled && this.over(setup.ifStalled);
    return { ...setup, ifStalled, afterIteration: (context) => this.look(context, setup) };
  }

  /** Asks the price, in a few gradients the first time and at length the second. */
  *askPrice(context: Context): Routine {
    const isTime = this.looks === 0 || (this.looks === 1 && context.iterations >= BEFORE_SEARCH);
    if (isTime) this.price ??= yield* this.curvature.price(context, this.looks++ > 0);
  }

  /** Newton's method, if the solve has spent the price of so many of its steps. */
  newtonAfter(steps: number, { iterations }: Context): Setup | undefined {
    return Math.max(iterations, BEFORE_SURVEY) >= steps * (this.price ?? Infinity) ? this.newton : undefined;
  }

  private *look(context: Context, { solver }: Setup): Routine<Claim | undefined> {
    const { calls, iterations, best } = context;
    if (!isNearZero(context, best.value)) this.slowAt = Infinity;
    else this.slowAt = Math.min(this.slowAt, calls + Math.max(LAST_CALLS, LAST_SHARE * calls));
    if (calls >= this.slowAt) return CREEPING;
    if (solver === sparseNewton || context.hint || iterations < BEFORE_SURVEY) return undefined;
    yield* this.askPrice(context);
    const successor = this.newtonAfter(FEW_STEPS, context);
    return successor && { status: 'stalled', reason: 'slow-progress', successor };
  }
}

/** The `plain` policy, with its solvers watched. */
export function largePolicy(plain: Policy, curvature: SparseCurvature): Policy {
  const watch = new Watch(curvature);
  return {
    ...plain,
    first(context) {
      const isGiven = curvature.hessians.isUsers && context.n <= ALWAYS_FACTORED;
      const hasServed = followsSuccess(context.problem) && curvature.hasServed;
      return isGiven || hasServed ? watch.newton : watch.over(plain.first(context));
    },
    beforeCheck: (run) => run.revise({ preconditioner: curvature.preconditioner(run.context) }),
    afterFailure: (context) => watch.askPrice(context),
    followUp: (context, last, ...rest) =>
      (last.solver !== sparseNewton && watch.newtonAfter(0.5, context)) ||
      watch.over(plain.followUp(context, last, ...rest)),
    restarts: (...args) =>
      plain.restarts(...args).map((each) => ({ ...each, setup: watch.over(each.setup) })),
  };
}
