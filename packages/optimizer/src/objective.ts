// A function of named arguments, some to optimise and the rest fixed.
import { grnd, type Numbers, OptxError, type Rows, type Warning } from '@optx/core';
import {
  answer,
  carrying,
  checkedRecord,
  hessianToUser,
  type Layout,
  measureHessian,
  pack,
  toolContext,
  unknownName,
} from '@optx/core/toolkit';
import { isTimeOut } from './deadline.js';
import { FLAT, type FlatFunction, type FlatObjective, whenReady } from './flat.js';
import { type Fields, Formula } from './formula.js';
import { actingAsNumber } from './lone-number.js';
import type {
  Attributed,
  AttributeOptions,
  EvaluateOptions,
  ObjectiveOptions,
  Point,
  RecordFunction,
  Target,
  Targets,
} from './objective-types.js';
import { Settings } from './settings.js';
import { layoutOfTarget, negated, readGradient, readHessian, readPoint, readValue } from './targets.js';
import { checked, messageOf } from './validate.js';

const OPTIONS = ['target', 'fixed', 'objectiveName', 'seconds', 'hideWarnings', 'verbose', 'log'];
const EVALUATE_OPTIONS = ['negate', 'fixed'];
const ATTRIBUTE_OPTIONS = [
  'gradientAsAttribute',
  'gradientAttributeName',
  'gradientNumeric',
  'hessianAsAttribute',
  'hessianAttributeName',
  'hessianNumeric',
];

function numericHessian(x: number[], fn: (x: number[]) => number): number[][] {
  const context = toolContext({ name: 'evaluateHessianNumeric', controls: {} }, x, fn, undefined);
  const { values } = answer(
    context,
    measureHessian(context, context.start, answer(context, context.value(context.start))),
  );
  return hessianToUser(context.problem, values);
}

/**
 * A function of one record `A`, whose fields are the targets `T` and fixed arguments.
 * An optimizer sees the targets as one flat vector, in the order of `target`.
 */
export class Objective<
  const T extends Target = Target,
  F extends object = object,
  A extends Partial<Targets<T>> = Targets<T> & F,
> extends Settings {
  /** Why the last derivative came back as NaN, if it did. */
  warnings: Warning[] = [];
  private readonly layout: Layout;
  private name: string;
  /** One set for the function and both derivatives. It is replaced, never changed, so clones can share it. */
  private fixed: Fields;
  private formulas: { value: Formula; gradient?: Formula; hessian?: Formula };

  constructor(f: RecordFunction<A, number>, options: ObjectiveOptions<T, F>) {
    super(checkedRecord('options', options, OPTIONS));
    this.formulas = { value: new Formula('The objective', checked('f', 'function', f)) };
    this.layout = layoutOfTarget(options.target);
    this.fixed = this.readFixed(options.fixed);
    this.name = checked('objectiveName', 'string', options.objectiveName ?? (f.name || 'objective'));
  }

  /** A label. */
  get objectiveName(): string {
    return this.name;
  }

  set objectiveName(name: string) {
    this.name = checked('objectiveName', 'string', name);
  }

  /** The names of the targets, in flat order. */
  get target(): (keyof T & string)[] {
    return this.layout.fields.map(({ key }) => key);
  }

  /** The length of each target. */
  get npar(): Record<keyof T, number> {
    return Object.fromEntries(this.layout.fields.map(({ key, length }) => [key, length])) as Record<
      keyof T,
      number
    >;
  }

  /** The names of the fixed arguments. */
  get fixedArguments(): string[] {
    return Object.keys(this.fixed);
  }

  /** Whether a gradient is set. */
  get gradientSpecified(): boolean {
    return this.formulas.gradient !== undefined;
  }

  /** Whether a Hessian is set. */
  get hessianSpecified(): boolean {
    return this.formulas.hessian !== undefined;
  }

  /** Adds or replaces fixed arguments, for the gradient and the Hessian too. */
  setArgument(values: Partial<A> | Fields, options: { overwrite?: boolean; verbose?: boolean } = {}): this {
    const { overwrite = true } = checkedRecord('options', options, ['overwrite', 'verbose']);
    const verbose = this.verboseIn(options);
    const added = this.readFixed(values);
    const taken = Object.keys(added).find((name) => Object.hasOwn(this.fixed, name));
    if (!checked('overwrite', 'boolean', overwrite) && taken !== undefined)
      throw new OptxError(
        'invalid-argument',
        `The argument "${taken}" has a value; allow overwrite to replace it.`,
      );
    this.fixed = { ...this.fixed, ...added };
    return this.report(`Set ${Object.keys(added).join(', ')}.`, verbose);
  }

  /** The value of a fixed argument. */
  getArgument<K extends (keyof A & string) | (string & {})>(name: K): K extends keyof A ? A[K] : unknown {
    if (!Object.hasOwn(this.fixed, checked('name', 'string', name)))
      unknownName('invalid-argument', 'fixed argument', name, this.fixedArguments);
    return this.fixed[name] as never;
  }

  /** Removes a fixed argument. */
  removeArgument(name: (keyof A & string) | (string & {}), options: { verbose?: boolean } = {}): this {
    const verbose = this.verboseIn(checkedRecord('options', options, ['verbose']));
    this.getArgument(name);
    const { value, gradient, hessian } = this.formulas;
    this.fixed = Object.fromEntries(Object.entries(this.fixed).filter(([key]) => key !== name));
    this.formulas = { value: value.unproven(), gradient: gradient?.unproven(), hessian: hessian?.unproven() };
    return this.report(`Removed ${name}.`, verbose);
  }

  /** Sets the gradient, flat or by target. Its own fixed arguments win over the objective's. */
  setGradient<G extends object = object>(
    gradient: RecordFunction<A & G, Point<T> | number>,
    options: { fixed?: G; verbose?: boolean } = {},
  ): this {
    const verbose = this.verboseIn(options);
    this.formulas = { ...this.formulas, gradient: this.derivative('The gradient', gradient, options) };
    return this.report('Set the gradient.', verbose);
  }

  /** Sets the Hessian, as rows in flat order. Its own fixed arguments win over the objective's. */
  setHessian<H extends object = object>(
    hessian: RecordFunction<A & H, Rows | number>,
    options: { fixed?: H; verbose?: boolean } = {},
  ): this {
    const verbose = this.verboseIn(options);
    this.formulas = { ...this.formulas, hessian: this.derivative('The Hessian', hessian, options) };
    return this.report('Set the Hessian.', verbose);
  }

  /** The value at a point. */
  evaluate(at: Point<T>, options?: EvaluateOptions<A>): number;
  /** The value at a point, in a record with its derivatives. */
  evaluate(
    at: Point<T>,
    options: EvaluateOptions<A> &
      AttributeOptions &
      ({ gradientAsAttribute: true } | { hessianAsAttribute: true }),
  ): Attributed;
  evaluate(at: Point<T>, options: EvaluateOptions<A> & AttributeOptions = {}): number | Attributed {
    const { negate, fixed } = checkedRecord('options', options, [...EVALUATE_OPTIONS, ...ATTRIBUTE_OPTIONS]);
    const plain = { negate, fixed };
    const { x, flat, signed } = this.prepare(at, plain);
    const value = signed(flat.fn(x) as number);
    if (!options.gradientAsAttribute && !options.hessianAsAttribute) return value;
    const { gradientAttributeName = 'gradient', hessianAttributeName = 'hessian' } = options;
    const all: Attributed = { value };
    if (options.gradientAsAttribute && (options.gradientNumeric || flat.gr))
      all[gradientAttributeName] = options.gradientNumeric
        ? this.evaluateGradientNumeric(at, plain)
        : this.evaluateGradient(at, plain);
    if (options.hessianAsAttribute && (options.hessianNumeric || flat.hess))
      all[hessianAttributeName] = options.hessianNumeric
        ? this.evaluateHessianNumeric(at, plain)
        : this.evaluateHessian(at, plain);
    return all;
  }

  /** The value of a function that may return a promise. */
  async evaluateAsync(at: Point<T>, options?: EvaluateOptions<A>): Promise<number> {
    const { x, flat, signed } = this.prepare(at, options);
    return signed(await flat.fn(x, new AbortController()));
  }

  /** The gradient that was set, in flat order; all NaN if it fails. */
  evaluateGradient(at: Point<T>, options?: EvaluateOptions<A>): number[] {
    const { x, flat, signed } = this.prepare(at, options);
    const gr = flat.gr ?? notSet('Gradient');
    return signed(
      this.orNaN(
        () => gr(x) as number[],
        x.map(() => NaN),
      ),
    );
  }

  /** The Hessian that was set; all NaN if it fails. */
  evaluateHessian(at: Point<T>, options?: EvaluateOptions<A>): number[][] {
    const { x, flat, signed } = this.prepare(at, options);
    const hess = flat.hess ?? notSet('Hessian');
    return signed(
      this.orNaN(
        () => hess(x) as number[][],
        x.map(() => x.map(() => NaN)),
      ),
    );
  }

  /** The gradient by Richardson's extrapolation; all NaN if it fails. */
  evaluateGradientNumeric(at: Point<T>, options?: EvaluateOptions<A>): number[] {
    const { x, flat, signed } = this.prepare(at, options);
    return signed(
      this.orNaN(
        () => grnd(x, (y) => flat.fn(y) as number),
        x.map(() => NaN),
      ),
    );
  }

  /** The Hessian by Richardson's extrapolation; all NaN if it fails. */
  evaluateHessianNumeric(at: Point<T>, options?: EvaluateOptions<A>): number[][] {
    const { x, flat, signed } = this.prepare(at, options);
    return signed(
      this.orNaN(
        () => numericHessian(x, (y) => flat.fn(y) as number),
        x.map(() => x.map(() => NaN)),
      ),
    );
  }

  /** A flat vector, such as a result's `parameter`, as the record of the targets. */
  split(flat: Numbers): Targets<T> {
    return pack(this.layout, readPoint(this.layout, flat)) as Targets<T>;
  }

  /** The name, the targets with their lengths, and the fixed arguments. */
  override toString(): string {
    return [
      `<objective '${this.name}'>`,
      `Targets: ${this.layout.fields.map(({ key, length }) => `${key} (${length})`).join(', ')}`,
      `Fixed arguments: ${this.fixedArguments.join(', ') || 'none'}`,
    ].join('\n');
  }

  /** The view that an Optimizer takes. `extra` overrides fixed arguments. */
  [FLAT](extra?: object): FlatObjective {
    const { layout, fixed, seconds, formulas } = this;
    const overrides = this.readFixed(extra);
    const carried = formulas.value.carried(layout, { ...fixed, ...overrides });
    // Derivatives that the function carries read its arguments out of sight.
    const unread = new Set(
      carried ? [] : Object.keys(overrides).filter((name) => !Object.hasOwn(fixed, name)),
    );
    const over =
      <R>(formula: Formula, read: (layout: Layout, returned: unknown) => R): FlatFunction<R> =>
      (x, context) => {
        const targets = pack(layout, Float64Array.from(x)) as Fields;
        for (const name in targets) actingAsNumber(targets[name]);
        const supplied = { shared: fixed, given: { ...overrides, ...targets }, unread };
        const returned = context
          ? formula.callAsync(supplied, seconds, context.signal)
          : formula.call(supplied, seconds);
        return whenReady(returned, context, (ready) => read(layout, ready));
      };
    return {
      layout,
      fn: carrying(over(formulas.value, readValue), carried),
      unread,
      gr: formulas.gradient && over(formulas.gradient, readGradient),
      hess: formulas.hessian && over(formulas.hessian, readHessian),
    };
  }

  /** A call's own `verbose` wins over the objective's. */
  private verboseIn(options: { verbose?: boolean }): boolean {
    return checked('verbose', 'boolean', checkedRecord('options', options).verbose ?? this.verbose);
  }

  private readFixed(values: object = {}): Fields {
    const fixed: Fields = { ...checkedRecord('fixed', values) };
    const clash = this.target.find((name) => Object.hasOwn(fixed, name));
    if (clash)
      throw new OptxError(
        'invalid-argument',
        `"${clash}" is a target, so it cannot be a fixed argument too.`,
      );
    return fixed;
  }

  private derivative(what: string, f: RecordFunction<never, unknown>, options: { fixed?: object }): Formula {
    const { fixed } = checkedRecord('options', options, ['fixed', 'verbose']);
    return new Formula(what, checked(what, 'function', f), this.readFixed(fixed));
  }

  private prepare(at: Point<T>, options: EvaluateOptions<A> = {}) {
    const { negate = false, fixed } = checkedRecord('options', options, EVALUATE_OPTIONS);
    const signed = checked('negate', 'boolean', negate) ? negated : <V>(value: V): V => value;
    return { x: [...readPoint(this.layout, at)], flat: this[FLAT](fixed), signed };
  }

  private orNaN<V extends number[] | number[][]>(compute: () => V, failed: V): V {
    let message = 'The derivative is not finite.';
    this.warnings = [];
    try {
      const derivative = compute();
      if (derivative.flat().every(Number.isFinite)) return derivative;
    } catch (thrown) {
      if (isTimeOut(thrown)) throw thrown;
      message = messageOf(thrown);
    }
    if (!this.hideWarnings) this.warnings = [{ code: 'derivative-failed', message }];
    return failed;
  }
}

function notSet(kind: 'Gradient' | 'Hessian'): never {
  throw new OptxError(
    'invalid-argument',
    `No ${kind} is set; call set${kind}, or use evaluate${kind}Numeric.`,
  );
}
