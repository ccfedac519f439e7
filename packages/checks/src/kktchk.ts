// The Karush-Kuhn-Tucker conditions for a box: Nocedal and Wright (2006), Numerical Optimization, chapter 12.
import type { Kind, ObjectiveFunction, Par } from '@optx/core';
import { diagonalize, flag, mustBe, positive, zeros } from '@optx/core/toolkit';
import { failedPivot } from './definite.js';
import { type CheckOptions, type Finding, indexOfWorst, Subject, short } from './subject.js';

/** The controls of {@link kktchk}. */
export interface KktchkControl {
  /** The largest slope allowed, as a share of 1 + |f|. Default 1e-3. */
  kkttol: number;
  /** The least ratio of eigenvalues allowed, when `kkt2chol` is false. Default 1e-6. */
  kkt2tol: number;
  /** Test the curvature by Cholesky's method, whatever the units, rather than by eigenvalues. Default true. */
  kkt2chol: boolean;
}

/** The options of {@link kktchk}. */
export interface KktchkOptions<P = number[]> extends CheckOptions<P, KktchkControl> {
  /** The same as `control.maximize`. */
  maximize?: boolean;
}

/** What {@link kktchk} found. A parameter is free unless it is fixed, or its slope holds it on a bound. */
export interface KktchkResult<P = number[]> extends Finding {
  /** The largest absolute slope of a free parameter. */
  gmax: number;
  /** Whether `gmax` is at most kkttol·(1 + |f|). */
  kkt1: boolean;
  /** Whether the Hessian of the free parameters is positive definite. */
  kkt2: boolean;
  /** Its eigenvalues and a 0 for each other parameter, descending; null under `kkt2chol`. */
  hev: number[] | null;
  /** Its smallest eigenvalue over its largest; null under `kkt2chol`, or if nothing is free. */
  evratio: number | null;
  /** The whole gradient. */
  ngatend: Kind<P>;
  /** The whole Hessian, negated when maximising. */
  nhatend: number[][];
}

/** The verdict on a Hessian. `weakest` is the index most to blame, or -1 if it passes. */
interface Curvature {
  weakest: number;
  eigenvalues?: number[];
  ratio?: number;
}

function byCholesky(hessian: Float64Array, n: number): Curvature {
  // With a unit diagonal, the units of the parameters do not matter.
  const scale = zeros(n).map((_, i) => Math.sqrt(Math.abs(hessian[i * n + i])) || 1);
  return {
    weakest: failedPivot(
      hessian.map((entry, k) => entry / scale[Math.floor(k / n)] / scale[k % n]),
      n,
    ),
  };
}

function byEigenvalues(hessian: Float64Array, n: number, tolerance: number): Curvature {
  if (n === 0) return { weakest: -1, eigenvalues: [] };
  if (!hessian.every(Number.isFinite)) return byCholesky(hessian, n);
  const vectors = diagonalize(hessian, n);
  const eigenvalues = vectors.map((_, k) => hessian[k * n + k]);
  const least = Math.min(...eigenvalues);
  const ratio = least && least / Math.max(...eigenvalues);
  const weakest =
    least > 0 && ratio > tolerance ? -1 : indexOfWorst(vectors[eigenvalues.indexOf(least)].map(Math.abs));
  return { weakest, eigenvalues, ratio };
}

/** Tests whether `par` meets the first- and second-order conditions of an optimum in its box. */
export function kktchk<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: KktchkOptions<NoInfer<P>>,
): KktchkResult<P> {
  const controls = { kkttol: positive<number>(1e-3), kkt2tol: positive<number>(1e-6), kkt2chol: flag(true) };
  const subject = new Subject<KktchkControl>(
    { name: 'kktchk', options: ['maximize'], controls },
    par,
    fn,
    options,
  );
  const { size, context, control } = subject;
  const maximize = options?.maximize ?? false;
  if (typeof maximize !== 'boolean') mustBe('invalid-argument', 'maximize', 'a boolean', maximize);
  const sign = maximize ? -1 : Math.sign(context.problem.fnscale);
  const gradient = subject.gradient();
  const hessian = subject.hessian().matrix.map((entry) => entry && sign * entry);

  const isHeld = (code: number, slope: number): boolean =>
    code === 0 || (code === -3 && slope >= 0) || (code === -1 && slope <= 0);
  const free = subject.boundCodes().flatMap((code, i) => (isHeld(code, sign * gradient[i]) ? [] : [i]));
  const n = free.length;
  if (n === 0) context.problem.warn('nothing-free', 'Every parameter is fixed or held by a bound.');

  const slopes = Float64Array.from(free, (i) => Math.abs(gradient[i]));
  const steepest = indexOfWorst(slopes);
  const gmax = slopes[steepest] ?? 0;
  const kkt1 = gmax <= control.kkttol * (1 + Math.abs(subject.value));

  const reduced = Float64Array.from(free.flatMap((i) => free.map((j) => hessian[i * size + j])));
  const { weakest, eigenvalues, ratio } = control.kkt2chol
    ? byCholesky(reduced, n)
    : byEigenvalues(reduced, n, control.kkt2tol);
  const kkt2 = weakest < 0;

  function describe(): string {
    if (Number.isNaN(subject.value)) return 'fn is not finite at par.';
    if (!kkt1)
      return `This is no optimum: the slope in ${subject.nameOf(free[steepest])} is ${short(gradient[free[steepest]])}.`;
    if (!kkt2)
      return `The slope is small, but the curvature is flat or of the wrong sign; see ${subject.nameOf(free[weakest])}.`;
    return 'The slope and the curvature are those of an optimum.';
  }

  return {
    ...subject.finding(kkt1 && kkt2, describe()),
    gmax,
    kkt1,
    kkt2,
    hev: eigenvalues ? [...eigenvalues, ...zeros(size - n)].sort((a, b) => b - a) : null,
    evratio: ratio ?? null,
    ngatend: subject.pack(gradient),
    nhatend: subject.rows(hessian),
  };
}
