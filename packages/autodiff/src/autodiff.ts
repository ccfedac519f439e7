// `autodiff`, and what its functions carry for core to read.
import { type Carried, carrying, type Layout, type Setting } from '@optx/core/toolkit';
import { SolveDerivatives, type Use } from './derivatives.js';
import { allRows, RowByRow } from './rows.js';
import { type AutodiffOptions, readSource, type Source, subjectOf } from './subject.js';
import { toRows } from './tape/triplets.js';
import type { Subject } from './trace/record.js';
import { ORIGINAL } from './trace/runtime.js';

// Some methods turn to Newton's steps when they are handed a Hessian. Above this size that is seldom quicker.
const MOST_UNASKED_HESSIAN = 100;
// Core forms no dense Hessian above this size.
const MOST_DENSE_HESSIAN = 2000;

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
    overRows: (xs, factors) =>
      carry(source, ({ layout, user }) => ({
        subject: allRows(source, layout, xs),
        name: 'the model',
        byRow: RowByRow.of(source, layout, xs, user),
        factors,
      })),
  };
}

/**
 * The same function, carrying its exact derivatives for any solver or fit that it is handed to. Where they cannot
 * be had, the solve goes on with differences and the warning `no-autodiff`.
 */
export function autodiff<F extends (...args: never[]) => unknown>(fn: F, options?: AutodiffOptions): F {
  const source = readSource(fn, options);
  const original = source.fn;
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    return original.apply(this, args);
  }
  Object.defineProperties(Object.assign(wrapper, fn), {
    name: { value: fn.name },
    length: { value: fn.length },
    // Whatever reads the source, such as the check of an Objective's arguments, should see the user's.
    toString: { value: () => String(source.fn) },
    [ORIGINAL]: { value: source },
  });
  return carrying(
    wrapper,
    carry(source, ({ layout }) => ({ subject: subjectOf(source, layout) })),
  ) as unknown as F;
}
