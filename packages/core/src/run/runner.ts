// One solve in progress: what a strategy works with, and what the drivers run.

import { createContext } from '../context/view.js';
import type { Context, Report } from '../contract/context.js';
import type { Allowance, Definition, Method, Run, Verifier } from '../contract/method.js';
import type { Outcome, Routine } from '../contract/requests.js';
import { forgetDifferences } from '../derivatives/cache.js';
import { measureSizes } from '../derivatives/sizes.js';
import { Evaluator, UNBOUNDED } from '../evaluate/evaluator.js';
import { objectiveOf } from '../evaluate/objective.js';
import { clone } from '../math/vectors.js';
import { ControlReader } from '../problem/controls.js';
import { Problem } from '../problem/problem.js';
import { isTimeToLook, watchForEndlessSlope } from '../verify/divergence.js';
import { Trail } from '../verify/trail.js';
import { checkpointOf } from './checkpoint.js';
import { callsForMore } from './strategies.js';

/** A solve that has been made and may be run. Its members for strategies are documented in {@link Run}. */
export class Runner implements Run {
  /** The validated arguments. */
  readonly problem: Problem;
  private trail = new Trail();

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
  ) {
    this.problem = context.problem;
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
    // A direct search makes its own first moves, and needs the sizes only once the check has sent it back.
    if ((method.uses ?? 'values') !== 'values' || context.hint) yield* measureSizes(context);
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
    yield* this.trail.judge(this.context, report, !callsForMore(report.verdict));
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
    this.trail.note(this.context);
    const look = isTimeToLook(this.evaluator.iterations - 1) && watchForEndlessSlope(this.context);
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
    this.trail = new Trail();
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

/** Validates a call's arguments, and makes its solve. The definition must have a `method`. */
export function createRunner(
  definition: Definition,
  par: unknown,
  fn: unknown,
  options: unknown,
  controls: ControlReader = new ControlReader(definition),
): Runner {
  const checkpoint = checkpointOf(options);
  if (checkpoint)
    return checkpoint.solve({ name: definition.name, par, fn, options }, (...call) =>
      createRunner(definition, ...call, controls),
    );
  const method = definition.method as Method;
  const problem = new Problem(definition, controls, par, fn, options);
  const evaluator = new Evaluator(problem);
  const state = method.prepare?.(problem, evaluator);
  const oracle = method.oracle?.(state) ?? objectiveOf(problem, evaluator);
  const { control } = problem;
  const context = createContext(
    evaluator,
    oracle,
    method.differenceStep?.(control),
    method.tolerance?.(control),
  );
  return new Runner(method, state, evaluator, context);
}
