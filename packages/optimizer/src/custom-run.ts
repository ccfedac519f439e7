// A run of an algorithm from elsewhere. It gets the sign, held parameters, the time limit and
// the best point so far from the wrappers around its callbacks.
import { type CallContext, OptxError, type Warning } from '@optx/core';
import { clamp, isList, isRecord, mustBe } from '@optx/core/toolkit';
import type { FlatFunction } from './flat.js';
import type { AlgorithmInput, Definition } from './optimizer-types.js';
import { type Finding, isBounded, type Job, type Run } from './run.js';
import { negated } from './targets.js';

export class CustomRun implements Run {
  private readonly free: number[];
  private readonly start: number[];
  private readonly isNegated: boolean;
  private readonly warnings: Warning[] = [];
  private best: { value: number; parameter: number[] };
  /** The first exception of a callback, kept since an algorithm may swallow it. */
  private failure?: { thrown: unknown };

  constructor(
    private readonly definition: Required<Definition>,
    private readonly job: Job,
  ) {
    const { label, supports, direction } = definition;
    const { objective, initial, lower, upper, mask } = job;
    if (isBounded(job) && !supports.includes('bounds'))
      throw new OptxError('unsupported', `${label} cannot take bounds; use an optimizer that supports them.`);
    this.free = mask.flatMap((isFree, i) => (isFree ? [i] : []));
    this.start = initial.map((x, i) => clamp(x, lower[i], upper[i]));
    this.isNegated = job.direction !== direction;
    this.best = { value: NaN, parameter: initial.map(() => NaN) };
    if (this.start.some((x, i) => x !== initial[i]))
      this.warn('start-moved', 'The start was moved into the bounds.');
    if (objective.gr && !supports.includes('gradient'))
      this.warn('gradient-unused', `${label} takes no gradient.`);
    if (objective.hess && !supports.includes('hessian'))
      this.warn('hessian-unused', `${label} takes no Hessian.`);
  }

  solve(): Finding {
    return this.read(this.definition.algorithm(this.input()));
  }

  async solveAsync(): Promise<Finding> {
    return this.read(
      await this.job.deadline.race((signal) => this.definition.algorithm(this.input({ signal }))),
    );
  }

  salvage(): Finding {
    return { ...this.best, converged: false, warnings: this.warnings, output: {} };
  }

  private warn(code: string, message: string): void {
    this.warnings.push({ code, message });
  }

  private signed<V>(value: V): V {
    return this.isNegated ? negated(value) : value;
  }

  private freeOf<V>(all: V[]): V[] {
    return this.free.map((i) => all[i]);
  }

  private wholeOf(x: unknown, what: string): number[] {
    const { free, start } = this;
    const list = typeof x === 'number' ? [x] : x;
    if (!isList(list) || list.length !== free.length)
      mustBe('invalid-return', what, `an array of length ${free.length}`, x);
    const whole = [...start];
    for (const [k, i] of free.entries()) whole[i] = list[k] as number;
    return whole;
  }

  private keepIfBest(parameter: number[], value: number): number {
    const { direction, lower, upper } = this.job;
    const isNoBetter = direction === 'min' ? value >= this.best.value : value <= this.best.value;
    if (Number.isFinite(value) && !isNoBetter && parameter.every((x, i) => x >= lower[i] && x <= upper[i]))
      this.best = { value, parameter };
    return value;
  }

  private wrap<R>(
    f: FlatFunction<R>,
    context: CallContext | undefined,
    finish: (whole: number[], got: R) => R,
  ) {
    const fail = (thrown: unknown): never => {
      this.failure ??= { thrown };
      throw this.failure.thrown;
    };
    return (x: ArrayLike<number>): R => {
      try {
        if (this.failure) throw this.failure.thrown;
        this.job.deadline.enforce();
        const whole = this.wholeOf(x, "The algorithm's point");
        const got = f([...whole], context);
        const done = (ready: R): R => this.signed(finish(whole, ready));
        return (context ? Promise.resolve(got).then(done, fail) : done(got as R)) as R;
      } catch (thrown) {
        return fail(thrown);
      }
    };
  }

  private input(context?: CallContext): AlgorithmInput {
    const { objective, lower, upper, args } = this.job;
    const { supports } = this.definition;
    const { fn, gr, hess } = objective;
    const input: AlgorithmInput = {
      fn: this.wrap(fn, context, (whole, value) => this.keepIfBest(whole, value)),
      initial: this.freeOf(this.start),
      args: { ...args },
      ...context,
    };
    if (gr && supports.includes('gradient')) input.gr = this.wrap(gr, context, (_, all) => this.freeOf(all));
    if (hess && supports.includes('hessian'))
      input.hess = this.wrap(hess, context, (_, rows) => this.freeOf(rows).map((row) => this.freeOf(row)));
    return isBounded(this.job) ? { ...input, lower: this.freeOf(lower), upper: this.freeOf(upper) } : input;
  }

  private read(returned: unknown): Finding {
    const { label, outValue, outParameter, outConverged, outDerivatives } = this.definition;
    if (this.failure) throw this.failure.thrown;
    if (!isRecord(returned)) mustBe('invalid-return', `What ${label} returns`, 'a record', returned);
    const { [outValue]: value, [outParameter]: parameter, ...output } = returned;
    for (const name of [outValue, outParameter])
      if (returned[name] === undefined) this.warn('output-missing', `${label} returned no field "${name}".`);
    for (const name of outDerivatives) if (name in output) output[name] = this.signed(output[name]);
    if (this.isNegated && Object.keys(output).some((name) => !outDerivatives.includes(name)))
      this.warn(
        'output-negated',
        `${label} ran on the negated objective; only outDerivatives have your sign in output.`,
      );
    const says = outConverged ? outConverged(returned) : returned.converged;
    return {
      value: typeof value === 'number' ? this.signed(value) : NaN,
      parameter: parameter === undefined ? this.start.map(() => NaN) : this.wholeOf(parameter, outParameter),
      converged: typeof says === 'boolean' ? says : null,
      warnings: this.warnings,
      output,
    };
  }
}
