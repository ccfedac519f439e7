// R's named gradient approximations and the Richardson Hessian, as routines: any driver can run and count them.

import { unknownName } from '../errors.js';
import { symmetrize } from '../math/symmetrize.js';
import { copy, zeros } from '../math/vectors.js';
import type { Differences, Routine } from '../protocol.js';
import type { Task } from '../task/task.js';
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
const valuesAlong = (task: Task, x: Float64Array, ...rates: [index: number, rate: number][]): Sampler =>
  function* (t) {
    const point = copy(task.scratch, x);
    for (const [i, rate] of rates) point[i] += t * rate;
    return Float64Array.of(yield task.value(point, true));
  };

/** Differentiates along every parameter, as one batch. */
function* alongEachAxis(
  task: Task,
  x: Float64Array,
  scheme: Scheme,
  samplerOf: (i: number) => Sampler,
  base: Float64Array | undefined,
): Routine<(Estimate | undefined)[]> {
  const estimates = Array.from<Estimate | undefined>({ length: task.n });
  yield task.batch(task.n, callsOf(scheme), function* (i) {
    estimates[i] = yield* differentiate(task, x, i, scheme, samplerOf(i), base);
  });
  return estimates;
}

/** The gradient at `x` from values. `value` is the one at `x`, if known. */
export function* measureGradient(
  task: Task,
  x: Float64Array,
  value: number | undefined,
  scheme: Scheme = SCHEMES.grnd,
): Routine<Measured> {
  const base = value === undefined ? undefined : Float64Array.of(value);
  const slopes = yield* alongEachAxis(task, x, scheme, (i) => valuesAlong(task, x, [i, 1]), base);
  return {
    values: Float64Array.from(slopes, (slope) => slope?.values[0] ?? NaN),
    errors: Float64Array.from(slopes, (slope) => slope?.errors[0] ?? 0),
  };
}

/** The Jacobian of the user's gradient, transposed. */
function* hessianFromGradients(task: Task, x: Float64Array): Routine<Measured> {
  const { n } = task;
  const gradientsAlong = (i: number): Sampler =>
    function* (t) {
      const gradient = zeros(n);
      copy(task.scratch, x)[i] += t;
      yield task.gradient(task.scratch, NaN, gradient);
      return gradient;
    };
  const rows = yield* alongEachAxis(task, x, SCHEMES.grnd, gradientsAlong, undefined);
  const hessian = unmeasured(n * n);
  rows.forEach((row, i) => {
    hessian.values.set(row?.values ?? [], i * n);
    hessian.errors.set(row?.errors ?? [], i * n);
  });
  return hessian;
}

/** The diagonal from second differences; each other entry from the curvature along a line on which two move. */
function* hessianFromValues(task: Task, x: Float64Array, value: number): Routine<Measured> {
  const { n } = task;
  const base = Float64Array.of(value);
  const { values, errors } = unmeasured(n * n);
  const diagonal = yield* alongEachAxis(task, x, CURVATURE, (i) => valuesAlong(task, x, [i, 1]), base);

  function* crossTerm(i: number, j: number, first: Estimate, second: Estimate): Routine {
    const central = first.stencil.central && second.stencil.central;
    const levels = Math.max(first.stencil.levels, second.stencil.levels);
    // The corner of two steps can be outside the domain of fn although each step is inside.
    for (const share of [1, 1 / 4]) {
      const a = share * first.stencil.step;
      const b = share * second.stencil.step;
      const line = valuesAlong(task, x, [i, a], [j, b]);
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
  yield task.batch(n * n, callsOf(CURVATURE), (k) => {
    const [i, j] = [Math.floor(k / n), k % n];
    const [first, second] = [diagonal[i], diagonal[j]];
    return j < i && first && second ? crossTerm(i, j, first, second) : 0;
  });
  return { values, errors };
}

/** The Hessian by Richardson's method: from values, or from the user's gradient, when it is not quite symmetric. */
export const measureHessian = (task: Task, x: Float64Array, value: number): Routine<Measured> =>
  task.exactGradient ? hessianFromGradients(task, x) : hessianFromValues(task, x, value);

function gradientNamed(name: string): Differences {
  if (!Object.hasOwn(SCHEMES, name)) unknownName('invalid-argument', 'gr', name, Object.keys(SCHEMES));
  return {
    *approximate(task, x, value, gradient) {
      const known = Number.isFinite(value) ? value : undefined;
      copy(gradient, (yield* measureGradient(task, x, known, SCHEMES[name as Approximation])).values);
    },
  };
}

function hessianNamed(name: string): Differences {
  if (name !== 'approx') unknownName('invalid-argument', 'hess', name, ['approx']);
  return {
    *approximate(task, x, value, gradient, hessian) {
      yield task.gradient(x, value, gradient);
      const { values } = yield* measureHessian(task, x, value);
      symmetrize(values, task.n);
      hessian?.set(values);
    },
  };
}

/**
 * Options in which an approximation's name as `gr`, and `'approx'` as `hess`, have become what a Task takes.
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
