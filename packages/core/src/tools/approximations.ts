// R's named gradient approximations and the Richardson Hessian, as routines: any driver can run and count them.

import type { Approximator, Context } from '../contract/context.js';
import type { Routine } from '../contract/requests.js';
import { unknownName } from '../errors.js';
import { symmetrize } from '../math/symmetrize.js';
import { copy, zeros } from '../math/vectors.js';
import { callsOf, differentiate, type Scheme } from './axis.js';
import { type Estimate, richardson, type Sampler } from './richardson.js';

/** The name of a gradient approximation. */
export type Approximation = 'grfwd' | 'grback' | 'grcentral' | 'grnd' | 'grpracma';

/** The steps are those of R's optimx, numDeriv and pracma; the last is ε^⅓. */
export const SCHEMES: Readonly<Record<Approximation, Scheme>> = {
  grfwd: { order: 1, side: 1, step: 1e-6, levels: 1, accuracy: 1e-6 },
  grback: { order: 1, side: -1, step: 1e-6, levels: 1, accuracy: 1e-6 },
  grcentral: { order: 1, side: 0, step: 5e-7, levels: 1, accuracy: 1e-6 },
  grnd: { order: 1, side: 0, step: 1e-4, levels: 4, accuracy: 1e-8 },
  grpracma: { order: 1, side: 0, step: 6.055454452393343e-6, levels: 1, accuracy: 1e-6, absolute: true },
};

// A second difference loses twice the digits of a first, so it needs a far wider step.
const CURVATURE: Scheme = { order: 2, side: 0, step: 0.1, levels: 4, accuracy: 1e-6 };

/** A gradient, or a row-major Hessian, with the likely error of each element. NaN marks one that was not found. */
export interface Measured {
  /** The derivatives. */
  values: Float64Array;
  /** An estimate of the error in each. */
  errors: Float64Array;
}

const unmeasured = (length: number): Measured => ({ values: zeros(length).fill(NaN), errors: zeros(length) });

/** Samples `fn` along a line on which each parameter of `rates` moves at its rate. */
const valuesAlong = (context: Context, x: Float64Array, ...rates: [index: number, rate: number][]): Sampler =>
  function* (t) {
    const point = copy(context.scratch, x);
    for (const [i, rate] of rates) point[i] += t * rate;
    return Float64Array.of(yield context.value(point, true));
  };

/** Differentiates along every parameter, as one batch. */
function* alongEachAxis(
  context: Context,
  x: Float64Array,
  scheme: Scheme,
  samplerOf: (i: number) => Sampler,
  base: Float64Array | undefined,
): Routine<(Estimate | undefined)[]> {
  const estimates = Array.from<Estimate | undefined>({ length: context.n });
  yield context.batch(context.n, callsOf(scheme), function* (i) {
    estimates[i] = yield* differentiate(context, x, i, scheme, samplerOf(i), base);
  });
  return estimates;
}

/** The gradient at `x` from values. `value` is the one at `x`, if known. */
export function* measureGradient(
  context: Context,
  x: Float64Array,
  value: number | undefined,
  scheme: Scheme = SCHEMES.grnd,
): Routine<Measured> {
  const base = value === undefined ? undefined : Float64Array.of(value);
  const slopes = yield* alongEachAxis(context, x, scheme, (i) => valuesAlong(context, x, [i, 1]), base);
  return {
    values: Float64Array.from(slopes, (slope) => slope?.values[0] ?? NaN),
    errors: Float64Array.from(slopes, (slope) => slope?.errors[0] ?? 0),
  };
}

/** The Jacobian of the user's gradient, transposed. */
function* hessianFromGradients(context: Context, x: Float64Array): Routine<Measured> {
  const { n } = context;
  const gradientsAlong = (i: number): Sampler =>
    function* (t) {
      const gradient = zeros(n);
      copy(context.scratch, x)[i] += t;
      yield context.gradient(context.scratch, NaN, gradient);
      return gradient;
    };
  const rows = yield* alongEachAxis(context, x, SCHEMES.grnd, gradientsAlong, undefined);
  const hessian = unmeasured(n * n);
  rows.forEach((row, i) => {
    hessian.values.set(row?.values ?? [], i * n);
    hessian.errors.set(row?.errors ?? [], i * n);
  });
  return hessian;
}

/** The diagonal from second differences; each other entry from the curvature along a line on which two move. */
function* hessianFromValues(context: Context, x: Float64Array, value: number): Routine<Measured> {
  const { n } = context;
  const base = Float64Array.of(value);
  const { values, errors } = unmeasured(n * n);
  const diagonal = yield* alongEachAxis(context, x, CURVATURE, (i) => valuesAlong(context, x, [i, 1]), base);

  function* crossTerm(i: number, j: number, first: Estimate, second: Estimate): Routine {
    const central = first.stencil.central && second.stencil.central;
    const levels = Math.max(first.stencil.levels, second.stencil.levels);
    // The corner of two steps can be outside the domain of fn although each step is inside.
    for (const share of [1, 1 / 4]) {
      const a = share * first.stencil.step;
      const b = share * second.stencil.step;
      const line = valuesAlong(context, x, [i, a], [j, b]);
      const both = yield* richardson(line, new Map([[0, base]]), { order: 2, central, step: 1, levels });
      if (typeof both === 'number') continue;
      const alone = (part: keyof Measured): number => first[part][0] * a * a + second[part][0] * b * b;
      values[i * n + j] = values[j * n + i] = (both.values[0] - alone('values')) / (2 * a * b);
      errors[i * n + j] = errors[j * n + i] = (both.errors[0] + alone('errors')) / Math.abs(2 * a * b);
      return;
    }
  }

  diagonal.forEach((curvature, i) => {
    values[i * n + i] = curvature?.values[0] ?? NaN;
    errors[i * n + i] = curvature?.errors[0] ?? 0;
  });
  yield context.batch(n * n, callsOf(CURVATURE), (k) => {
    const [i, j] = [Math.floor(k / n), k % n];
    const [first, second] = [diagonal[i], diagonal[j]];
    return j < i && first && second ? crossTerm(i, j, first, second) : 0;
  });
  return { values, errors };
}

/** The Hessian by Richardson's method: from values, or from the user's gradient, when it is not quite symmetric. */
export const measureHessian = (context: Context, x: Float64Array, value: number): Routine<Measured> =>
  context.exactGradient ? hessianFromGradients(context, x) : hessianFromValues(context, x, value);

/** Whether a stand-in for `gr` or `hess` is one of these. */
export const isNamedApproximation = (given: object): boolean => 'scheme' in given;

type Named = Approximator & { scheme: string };

/** The approximation of this name, as a solve takes it for `gr`. */
export function gradientNamed(name: string): Approximator & { scheme: string } {
  if (!Object.hasOwn(SCHEMES, name)) unknownName('invalid-argument', 'gr', name, Object.keys(SCHEMES));
  return {
    scheme: name,
    *approximate(context, x, value, gradient) {
      const known = Number.isFinite(value) ? value : undefined;
      copy(gradient, (yield* measureGradient(context, x, known, SCHEMES[name as Approximation])).values);
    },
  };
}

function hessianNamed(name: string): Named {
  if (name !== 'approx') unknownName('invalid-argument', 'hess', name, ['approx']);
  return {
    scheme: name,
    *approximate(context, x, value, gradient, hessian) {
      yield context.gradient(x, value, gradient);
      const { values } = yield* measureHessian(context, x, value);
      symmetrize(values, context.n);
      hessian?.set(values);
    },
  };
}

/**
 * Options in which an approximation's name as `gr`, and `'approx'` as `hess`, have become what a solve takes.
 * As in R, `hess: 'approx'` with no `gr` implies `'grcentral'`. Anything else is returned as it is.
 */
export function withApproximations(options: unknown): unknown {
  const { gr, hess } = (options ?? {}) as { gr?: unknown; hess?: unknown };
  if (typeof gr !== 'string' && typeof hess !== 'string') return options;
  return {
    ...(options as object),
    gr: typeof gr === 'string' ? gradientNamed(gr) : gr || gradientNamed('grcentral'),
    hess: typeof hess === 'string' ? hessianNamed(hess) : hess,
  };
}
