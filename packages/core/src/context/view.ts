// Joins the parts of one solve into the view that solvers and verifiers get. It owns nothing but a scratch vector.
import type { Best, Context, ContextSettings, DifferenceCache, Oracle, Report } from '../contract/context.js';
import type { Request, Routine } from '../contract/requests.js';
import { emptyCache } from '../derivatives/cache.js';
import { OptxError } from '../errors.js';
import type { Evaluator } from '../evaluate/evaluator.js';
import { LocalScales } from '../evaluate/scales.js';
import type { Workspace } from '../linalg/workspace.js';
import { zeros } from '../math/vectors.js';
import type { Problem } from '../problem/problem.js';

const ITERATION = { kind: 'iteration' } as const;

/** What all the contexts of one function share. */
export interface Parts {
  accounts: Pick<
    Evaluator,
    'problem' | 'iterations' | 'calls' | 'batchNumber' | 'lastUndefined' | 'isInterrupted'
  > & { workspace?: Workspace };
  incumbent: { readonly best: Best; readonly startValue: number };
  oracle: Oracle;
  differences: DifferenceCache;
  tolerance: number;
  scratch?: Float64Array;
}

type Changes = Parameters<Context['with']>[0];

/** Asks for the value, and then for the gradient if the value is finite. */
export function* valueThenGradient(context: Context, x: Float64Array, out: Float64Array): Routine<number> {
  const value = yield context.value(x);
  if (value < Infinity) yield context.gradient(x, value, out);
  return value;
}

function lacksDerivatives(): never {
  throw new OptxError('unsupported', 'Derivatives need createRunner.');
}

/** A context over these parts, which gives values only. Its members are documented in {@link Context}. */
export class View extends LocalScales implements Context {
  readonly n: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly bounded: boolean;
  readonly oracle: Oracle;
  readonly differences: DifferenceCache;
  readonly exactGradient: boolean;
  readonly differenceStep: number | undefined;
  readonly hint: Report | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly settings: Changes & Pick<ContextSettings, 'exactGradient'>,
  ) {
    const problem: Problem = parts.accounts.problem;
    super(
      problem,
      parts.incumbent,
      parts.differences,
      settings.tolerance ?? parts.tolerance,
      settings.height,
      settings.kinkHeight,
      !!settings.confirms,
      settings.start,
      settings.leastSizes,
    );
    this.n = this.start.length;
    this.lower = problem.scaled.lower;
    this.upper = problem.scaled.upper;
    this.bounded = problem.bounded;
    this.oracle = parts.oracle;
    this.differences = parts.differences;
    this.exactGradient = settings.exactGradient;
    this.differenceStep = settings.differenceStep;
    this.hint = settings.hint;
  }

  get best(): Best {
    return this.parts.incumbent.best;
  }

  get preconditioner(): Context['preconditioner'] {
    return this.settings.preconditioner;
  }

  get startValue(): number {
    return this.parts.incumbent.startValue;
  }

  get iterations(): number {
    return this.parts.accounts.iterations;
  }

  get calls(): number {
    return this.parts.accounts.calls;
  }

  get batchNumber(): number {
    return this.parts.accounts.batchNumber;
  }

  get lastUndefined(): number {
    return this.parts.accounts.lastUndefined;
  }

  get scratch(): Float64Array {
    this.parts.scratch ??= zeros(this.n);
    return this.parts.scratch;
  }

  value(x: Float64Array, difference = false): Request {
    return this.oracle.value(this, x, difference);
  }

  gradient(_x: Float64Array, _value: number, _out: Float64Array): Request {
    return lacksDerivatives();
  }

  valueAndGradient(x: Float64Array, out: Float64Array): Request {
    return this.oracle.valueAndGradient?.(this, x, out) ?? valueThenGradient(this, x, out);
  }

  refineGradient(): boolean {
    return false;
  }

  derivatives(_x: Float64Array, _value: number, _gradient: Float64Array, _hessian: Float64Array): Routine {
    return lacksDerivatives();
  }

  batch(count: number, callsEach: number, member: (index: number) => Request): Request {
    return { kind: 'batch', count, callsEach, member };
  }

  iteration(): Request {
    return ITERATION;
  }

  isInterrupted(): boolean {
    return this.parts.accounts.isInterrupted();
  }

  adopt(workspace: Workspace): void {
    this.parts.accounts.workspace = workspace;
  }

  with(changes: Changes): Context {
    return new (this.constructor as typeof View)(this.parts, { ...this.settings, ...changes });
  }
}

/** The first context of a solve, as a view of this kind. */
export function firstContext(
  Kind: typeof View,
  evaluator: Evaluator,
  oracle: Oracle,
  differenceStep?: number,
  tolerance: number = evaluator.problem.control.tolerance,
): Context {
  const { problem } = evaluator;
  const differences = emptyCache(problem);
  return new Kind(
    { accounts: evaluator, incumbent: evaluator, oracle, differences, tolerance, scratch: undefined },
    {
      // A direct search is chosen where derivatives are not to be trusted, so its check does without them too.
      exactGradient: oracle.exactGradient && problem.definition.uses !== 'values',
      differenceStep,
      confirms: false,
      hint: undefined,
      height: Infinity,
      kinkHeight: 0,
    },
  );
}
