// `autodiff`, and what its functions carry for core to read.
import { type Carried, carrying, type Layout, type Setting } from '@optx/core/toolkit';
import { report, SolveDerivatives, type Use } from './derivatives.js';
import { LastCall } from './last-call.js';
import type { Keeper } from './recordings.js';
import { Refusal } from './refusal.js';
import { allRows, RowByRow } from './rows/curve.js';
import { type AutodiffOptions, readSource, type Source, subjectOf } from './subject.js';
import { toRows } from './tape/triplets.js';
import type { Subject } from './trace/record.js';
import { ORIGINAL } from './trace/runtime.js';

// Some methods turn to Newton's steps when they are handed a Hessian. Above this size that is seldom quicker.
const MOST_UNASKED_HESSIAN = 100;
// Core forms no dense Hessian above this size.
const MOST_DENSE_HESSIAN = 2000;
// The shapes of `par` for which `with` keeps a recording.
const MOST_KEPT = 8;

type Options = Record<string, unknown>;

function wantsHessian({ layout: { size }, definition, control }: Setting, options: Options): boolean {
  const isAsked = definition.uses === 'hessian' || !!options.hessian || control.check === 'full';
  return size <= (isAsked ? MOST_DENSE_HESSIAN : MOST_UNASKED_HESSIAN);
}

/** The options that a function in this role can fill, as far as the solve has a use for them. */
function missingOptions(options: Options, role: string, setting: Setting): string[] {
  const { uses } = setting.definition;
  const first = role !== 'fn' ? `${role}Jacobian` : uses === 'residuals' ? 'jacobian' : 'gr';
  // Whoever gives a first derivative, or turns it off, has taken the derivatives in hand.
  if ((options[first] ?? null) !== null || (uses === 'values' && !options.hessian)) return [];
  return first === 'gr' && !options.hess && wantsHessian(setting, options) ? [first, 'hess'] : [first];
}

/** A solver written on the first release's kit has no `method`, and reads a Jacobian only as dense rows. */
const readsOnlyRows = ({ definition }: Setting): boolean => !('method' in definition);

function callbackFor(
  option: string,
  derivatives: SolveDerivatives,
  setting: Setting,
): (par: unknown) => unknown {
  const n = setting.layout.size;
  if (option === 'gr') return (par) => derivatives.gradient(par);
  if (option === 'hess') return (par) => toRows(derivatives.hessian(par), n, n);
  if (readsOnlyRows(setting)) return (par) => derivatives.rows(par);
  return (par) => derivatives.matrix(par);
}

function carry(source: Source, prepare: (setting: Setting) => { subject: Subject } & Partial<Use>): Carried {
  return {
    complete(options, role, setting) {
      const missing = missingOptions(options, role, setting);
      if (!missing.length) return options;
      const { subject, ...use } = prepare(setting);
      const derivatives = new SolveDerivatives(subject, setting, {
        name: role,
        strict: source.strict,
        ...use,
      });
      if (!derivatives.begin()) return options;
      const filled = missing.map((option) => [
        option,
        Object.assign(callbackFor(option, derivatives, setting), { derivatives }),
      ]);
      return { ...options, ...Object.fromEntries(filled) };
    },
    via: (layout: Layout, argumentsFor) =>
      carry(source, () => ({ subject: subjectOf(source, layout, argumentsFor) })),
    overRows: (xs, factors, isVectorized = false) =>
      carry(source, ({ layout, user }) => ({
        subject: allRows(source, layout, xs, isVectorized),
        name: 'the model',
        byRow: isVectorized ? undefined : RowByRow.of(source, layout, xs, user),
        factors,
      })),
    unusable: (reason) => ({
      ...carry(source, prepare),
      complete(options, role, setting) {
        const refusal = new Refusal(reason, 'Pass the model without autodiff');
        if (missingOptions(options, role, setting).length)
          report(refusal, 'the model', source.strict, setting);
        return options;
      },
    }),
  };
}

/** A function from {@link autodiff}. */
export type Differentiable<F> = F &
  (F extends (par: infer P, ...data: infer Data) => infer Value
    ? {
        /**
         * The function of `par` alone, with these as its other arguments. Their numbers are inputs of the recording,
         * so that the next solve, with other numbers in the same shape, needs no new one.
         */
        with(...data: Data): (par: P) => Value;
      }
    : unknown);

/** The function that the user gets. `keepers` hold the recordings that `with` shares, by the shape of `par`. */
function wrap(source: Source, like: object, keepers: Map<string, Keeper>): object {
  const { fn, data } = source;
  const lastCall = new LastCall();
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    return lastCall.make(args, () => fn.apply(this, data ? [args[0], ...data] : args));
  }
  Object.defineProperties(Object.assign(wrapper, like), {
    name: { value: fn.name },
    length: { value: data ? 1 : fn.length },
    // Whatever reads the source, such as the check of an Objective's arguments, should see the user's.
    toString: { value: () => String(fn) },
    [ORIGINAL]: { value: source },
    with: {
      value: (...more: unknown[]) => wrap({ ...source, data: [...(data ?? []), ...more] }, {}, keepers),
    },
  });
  const prepare = ({ layout }: Setting) => ({
    subject: { ...subjectOf(source, layout), hasDataAsInputs: !!data },
    known: source.frozen ? undefined : lastCall.listen(layout),
    keeper: data && keeperFor(layout, keepers),
  });
  return carrying(wrapper, carry(source, prepare));
}

function keeperFor(layout: Layout, keepers: Map<string, Keeper>): Keeper {
  const key = JSON.stringify(layout);
  if (!keepers.has(key) && keepers.size === MOST_KEPT) keepers.clear();
  if (!keepers.has(key)) keepers.set(key, {});
  return keepers.get(key) as Keeper;
}

/**
 * The same function, carrying its exact derivatives for any solver or fit that it is handed to. Where they cannot
 * be had, the solve goes on with differences and the warning `no-autodiff`.
 */
export function autodiff<F extends (...args: never[]) => unknown>(
  fn: F,
  options?: AutodiffOptions,
): Differentiable<F> {
  return wrap(readSource(fn, options), fn, new Map()) as Differentiable<F>;
}
