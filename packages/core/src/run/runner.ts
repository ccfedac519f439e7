// One solve in progress: what a strategy works with, and what the drivers run.

import type { Context, Report } from '../contract/context.js';
import type { Allowance, Method, Run, Supervisor, Verifier } from '../contract/method.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { forgetDifferences } from '../derivatives/cache.js';
import { type Evaluator, UNBOUNDED } from '../evaluate/evaluator.js';
import { clone } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';

/** A solve that has been made and may be run. Its members for strategies are documented in {@link Run}. */
export class Runner implements Run {
  /** The validated arguments. */
  readonly problem: Problem;
  private supervisor: Supervisor | undefined;

  constructor(
    /** What runs. */
    readonly method: Method,
    /** What the method prepared. */
    readonly state: unknown,
    /** The accounts. */
    readonly evaluator: Evaluator,
    /** The view that solvers and verifiers get, under the latest scales. */
    public context: Context,
    /** Holds the running solver's workspace. */
    readonly memory: Pick<Evaluator, 'simd' | 'releaseWorkspace'> = evaluator,
    /** Differences the Hessian that the result may hold. */
    readonly measureHessian?: (
      context: Context,
      x: Float64Array,
      value: number,
      gradient: Float64Array,
      hessian: Float64Array,
      precise: boolean,
    ) => Routine,
  ) {
    this.supervisor = method.supervisor?.();
    this.problem = context.problem;
    this.problem.options.warm?.attach(this);
  }

  get budget(): Run['budget'] {
    return this.evaluator;
  }

  *solve<C, S>(
    method: Method<C, unknown, S>,
    control: C,
    state: S,
    { iterations = Infinity, calls = Infinity }: Allowance = {},
  ): Routine<Outcome> {
    const { evaluator, context } = this;
    // A probe of the sizes that chances on a lower value does not redirect the search.
    const x = clone(context.best.x);
    const { value } = context.best;
    yield this.supervisor?.beforeSolve?.(context, method) ?? 0;
    const outer = evaluator.allowance;
    evaluator.allowance = { iterations: evaluator.iterations + iterations, calls: evaluator.calls + calls };
    // Yielded, not delegated to, so that the driver can drop the solver when its allowance is spent.
    const claim: unknown = yield method.solve?.(context, x, value, control, state) ?? 0;
    evaluator.allowance = outer;
    this.memory.releaseWorkspace();
    return (claim as Outcome | 0) || { status: 'stalled', reason: 'slow-progress' };
  }

  *verify(round: number): Routine<Report> {
    const report = yield* (this.method.verifier as Verifier)(this.context, round, this.state);
    yield this.supervisor?.afterCheck?.(this.context, report) ?? 0;
    const { height, kinkHeight } = this.context;
    this.revise({
      hint: report,
      height: report.height ?? height,
      kinkHeight: report.kinkHeight ?? kinkHeight,
    });
    if (report.outcome) this.halt(report.outcome);
    return report;
  }

  /** What to do between two iterations, if anything. */
  observe(): Routine | undefined {
    const look = this.supervisor?.afterIteration?.(this.context);
    return look ? this.haltIfEndless(look) : undefined;
  }

  private *haltIfEndless(look: Routine<boolean>): Routine {
    if (yield* look) this.halt(UNBOUNDED);
  }

  revise(changes: Parameters<Context['with']>[0]): void {
    this.context = this.context.with(changes);
  }

  startAfresh(): void {
    this.evaluator.setBestAside();
    forgetDifferences(this.context);
    this.supervisor = this.method.supervisor?.();
    this.revise({ hint: undefined, height: Infinity, kinkHeight: 0 });
  }

  *moveBest(x: Float64Array): Routine<number> {
    this.evaluator.rule = 'next';
    const value = yield this.context.value(x);
    this.evaluator.rule = 'none';
    return value;
  }

  returnToBest(): void {
    this.startAfresh();
    this.evaluator.restoreBest();
  }

  halt(outcome: Outcome): void {
    this.evaluator.halt(outcome);
  }
}
