// Derivatives as functions, for use outside a solve.
import { type Kind, OptxError, type ReadonlyKind } from '@optx/core';
import { flatten, layoutOf, pack } from '@optx/core/toolkit';
import { errorOf } from './derivatives.js';
import { Differentiator, type Wanted } from './differentiator.js';
import { Refusal } from './refusal.js';
import { type AutodiffOptions, readSource, subjectOf } from './subject.js';
import type { Tape } from './tape/tape.js';
import { type Derivative, toRows } from './tape/triplets.js';

/** Makes `par => finish(derivative)`. The tape is kept for as long as `par` keeps its shape. */
function tool<D extends Derivative, R>(
  fn: unknown,
  options: AutodiffOptions | undefined,
  { take, second }: Wanted<D>,
  finish: (derivative: D, tape: Tape, shape: (flat: Float64Array) => unknown) => R,
): (par: unknown) => R {
  const source = readSource(fn, options);
  let current: { key: string; differentiator: Differentiator } | undefined;
  return (par) => {
    const isNumber = typeof par === 'number';
    const layout = layoutOf(isNumber ? [par] : par);
    const x = flatten(layout, isNumber ? [par] : par);
    const shape = (flat: Float64Array): unknown => (isNumber ? flat[0] : pack(layout, flat));
    const key = isNumber ? '' : JSON.stringify(layout);
    if (current?.key !== key)
      current = {
        key,
        differentiator: new Differentiator(
          { ...subjectOf(source, layout), shape },
          { isWatchful: !source.frozen },
        ),
      };
    let used: Tape | undefined;
    try {
      const derivative = current.differentiator.derive(x, {
        second,
        take(tape) {
          used = tape;
          return take(tape);
        },
      });
      return finish(derivative, used as Tape, shape);
    } catch (error) {
      throw error instanceof Refusal ? errorOf(error, 'fn') : error;
    }
  };
}

function ofOneNumber(tape: Tape): Tape {
  const { length } = tape.graph.outputs;
  if (length === 1) return tape;
  throw new OptxError(
    'invalid-return',
    `fn must return one number, but returns ${length}. Use jacobian, or sum them.`,
  );
}

/** The exact gradient of `fn`, in the shape of `par`. It throws `no-autodiff` where there is none to be had. */
export function gradient<P = number[]>(
  fn: (par: P) => number,
  options?: AutodiffOptions,
): (par: P | ReadonlyKind<P>) => Kind<P> {
  return tool(
    fn,
    options,
    { take: (tape) => ofOneNumber(tape).gradient() },
    (slopes, _, shape) => shape(slopes) as Kind<P>,
  );
}

/** The exact Jacobian of `fn`: a row for each of its values, in the flat order of `par`. It throws as `gradient` does. */
export function jacobian<P = number[]>(
  fn: (par: P) => ArrayLike<number> | number,
  options?: AutodiffOptions,
): (par: P | ReadonlyKind<P>) => number[][] {
  return tool(fn, options, { take: (tape) => tape.jacobian() }, (entries, { graph }) =>
    toRows(entries, graph.outputs.length, graph.inputs),
  );
}

/** The exact Hessian of `fn`, as rows in the flat order of `par`. It throws as `gradient` does. */
export function hessian<P = number[]>(
  fn: (par: P) => number,
  options?: AutodiffOptions,
): (par: P | ReadonlyKind<P>) => number[][] {
  return tool(
    fn,
    options,
    { take: (tape) => ofOneNumber(tape).hessian(), second: {} },
    (entries, { graph }) => toRows(entries, graph.inputs, graph.inputs),
  );
}
