// A start that is one number. R has no scalars, so `nlminb(2, f)` is common there.
import type { HasDefinition, Progress, Result } from '@optx/core';
import { checkedRecord } from '@optx/core/toolkit';

type ListSolver = (par: unknown, fn: unknown, options?: Record<string, unknown>) => Result;

const inList = (value: unknown): unknown => (typeof value === 'number' ? [value] : value);
const inRows = (value: unknown): unknown => (typeof value === 'number' ? [[value]] : value);

/** A function of a number as one of a list. Anything else is left for core to judge. */
const ofList = (f: unknown, shape = (value: unknown) => value): unknown =>
  typeof f === 'function' ? ([x]: number[], out: unknown) => shape(f(x, out)) : f;

const withScalarPar = <P extends Progress>(progress: P) => ({ ...progress, par: progress.par[0] });

/** `solver`, but given a number as the start it passes numbers to the callbacks, and returns one as `par`. */
export function takingScalars(given: HasDefinition): unknown {
  const solver = given as unknown as ListSolver;
  const solve = (par: unknown, fn: unknown, options?: Record<string, unknown>): unknown => {
    if (typeof par !== 'number') return solver(par, fn, options);
    const { gr, gradient, hess, hessian, onIteration } = checkedRecord('options', options ?? {});
    return withScalarPar(
      solver([par], ofList(fn), {
        ...options,
        gr: ofList(gr, inList),
        gradient: ofList(gradient, inList),
        hess: ofList(hess, inRows),
        hessian: ofList(hessian, inRows),
        onIteration:
          typeof onIteration === 'function'
            ? (progress: Progress) => onIteration(withScalarPar(progress))
            : onIteration,
      }),
    );
  };
  return Object.assign(solve, solver);
}
