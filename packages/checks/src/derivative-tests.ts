// Tests of the user's derivatives against Richardson's differences.
// R allows an error of testtol·(1 + |f|), which passes any gradient if f is large and fails a right one if the
// units are small. Here each element is judged against its own size and the error of its difference.
import type { Kind, ObjectiveFunction, Par } from '@optx/core';
import { type ControlRule, mustBe, positive, symmetrize } from '@optx/core/toolkit';
import { type CheckOptions, type Finding, indexOfWorst, Subject, short } from './subject.js';

/** The setting of {@link grchk} and {@link hesschk}. It may stand among the options or in `control`. */
export interface TestTolerance {
  /** The relative error allowed. Default ε^⅓, about 6e-6. */
  testtol: number;
}

/** What {@link grchk} found. */
export interface GrchkResult<P = number[]> extends Finding {
  /** The gradient from `gr`. */
  ga: Kind<P>;
  /** The numerical gradient; 0 for fixed parameters, which are not tested. */
  gn: Kind<P>;
  /** The largest absolute difference between them. */
  maxdiff: number;
}

/** What {@link hesschk} found. */
export interface HesschkResult extends Finding {
  /** The Hessian from `hess`; null if there is none. */
  ha: number[][] | null;
  /** The numerical Hessian: from `gr` if it is given, else from `fn`. Fixed parameters get 0, and are not tested. */
  hn: number[][] | null;
  /** The asymmetry of `ha`, Σ|H − Hᵀ| / Σ|H|. */
  asym: number | null;
  /** No `hess` was given. */
  nullhess: boolean;
  /** R's name for `message`. */
  msg: string;
}

/** The rule of a tolerance whose default is ε^⅓. */
export const testTolerance = (): ControlRule<number> => positive(6.055454452393343e-6);

// A difference's error is only an estimate, so a gap counts once it is this many times as large.
const ERROR_MARGIN = 10;
// An element that should be 0 is judged against this share of the largest, in units of the parameters' sizes.
const SHARE_OF_LARGEST = 1e-3;

/** A gap as a multiple of what is allowed. */
const excessOf = (gap: number, allowed: number): number => gap && gap / allowed;

const NO_DIFFERENCE = 'is not finite near par, so nothing can be compared; test at another point.';

/** Compares the subject's gradient with the numerical one. */
export function testGradient<P>(subject: Subject, testtol: number): GrchkResult<P> {
  const given = subject.gradient();
  const { values, errors } = subject.measuredGradient();
  const sizes = subject.x.map((x) => Math.abs(x) || 1);
  const steepest = values.reduce((most, slope, i) => Math.max(most, Math.abs(slope) * sizes[i] || 0), 0);
  const gaps = given.map((slope, i) => (subject.isFixed(i) ? 0 : Math.abs(slope - values[i])));
  const excess = gaps.map((gap, i) => {
    const yardstick = Math.max(Math.abs(values[i]), (SHARE_OF_LARGEST * steepest) / Math.max(sizes[i], 1));
    return excessOf(gap, testtol * yardstick + ERROR_MARGIN * errors[i]);
  });
  const worst = indexOfWorst(excess);
  const ok = excess[worst] <= 1;
  const name = subject.nameOf(worst);
  const fault = Number.isNaN(values[worst])
    ? `Along ${name}, fn ${NO_DIFFERENCE}`
    : `gr is wrong for ${name}: it gives ${short(given[worst])}, but differences give ${short(values[worst])}.`;
  return {
    ...subject.finding(ok, ok ? 'gr agrees with differences of fn.' : fault),
    ga: subject.pack(given),
    gn: subject.pack(values),
    maxdiff: gaps[indexOfWorst(gaps)],
  };
}

/** Compares the subject's Hessian with the numerical one. */
export function testHessian(subject: Subject, testtol: number): HesschkResult {
  const { size } = subject;
  const given = subject.givenHessian();
  if (!given) {
    const msg = 'There is no Hessian to test; pass a function as hess.';
    return { ...subject.finding(false, msg), ha: null, hn: null, asym: null, nullhess: true, msg };
  }
  const { values, errors } = subject.measuredHessian();
  symmetrize(values, size);
  symmetrize(errors, size);
  const placeOf = (k: number): number[] => [Math.floor(k / size), k % size];
  const excess = given.map((entry, k) => {
    const [i, j] = placeOf(k);
    if (subject.isFixed(i) || subject.isFixed(j)) return 0;
    const yardstick = Math.max(
      Math.abs(values[k]),
      Math.sqrt(Math.abs(values[i * size + i] * values[j * size + j])),
    );
    return excessOf(Math.abs(entry - values[k]), testtol * yardstick + ERROR_MARGIN * errors[k]);
  });
  const asym = symmetrize(given.slice(), size);
  const worst = indexOfWorst(excess);
  const ok = excess[worst] <= 1 && asym <= testtol;
  const source = subject.context.exactGradient ? 'gr' : 'fn';
  const names = placeOf(worst)
    .map((i) => subject.nameOf(i))
    .join(' and ');
  const fault = Number.isNaN(values[worst])
    ? `Along ${names}, ${source} ${NO_DIFFERENCE}`
    : `hess is ${asym > testtol ? 'not symmetric, and ' : ''}wrong for ${names}: it gives ${short(given[worst])}, ` +
      `but differences of ${source} give ${short(values[worst])}.`;
  const msg = ok ? `hess agrees with differences of ${source}.` : fault;
  return {
    ...subject.finding(ok, msg),
    ha: subject.rows(given),
    hn: subject.rows(values),
    asym,
    nullhess: false,
    msg,
  };
}

/** The options of {@link grchk} and {@link hesschk}. */
export type DerivativeTestOptions<P = number[]> = CheckOptions<P, TestTolerance> & Partial<TestTolerance>;

function prepare(
  name: string,
  par: unknown,
  fn: unknown,
  options?: Partial<TestTolerance>,
): [Subject, number] {
  const rule = testTolerance();
  const subject = new Subject<TestTolerance>(
    { name, options: ['testtol'], controls: { testtol: rule } },
    par,
    fn,
    options,
  );
  const testtol = options?.testtol ?? subject.control.testtol;
  if (!rule.accepts(testtol)) mustBe('invalid-argument', 'testtol', rule.expected, testtol);
  return [subject, testtol];
}

/** Tests `options.gr` against differences of `fn` at `par`. */
export function grchk<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: DerivativeTestOptions<NoInfer<P>>,
): GrchkResult<P> {
  const [subject, testtol] = prepare('grchk', par, fn, options);
  if (!subject.context.problem.options.gr)
    mustBe('invalid-argument', 'gr', 'the gradient to test', options?.gr);
  return testGradient(subject, testtol);
}

/** Tests `options.hess` at `par` against differences of `gr`, or of `fn` if there is none. Test `gr` first. */
export function hesschk<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: DerivativeTestOptions<NoInfer<P>>,
): HesschkResult {
  return testHessian(...prepare('hesschk', par, fn, options));
}
