import { type ObjectiveFunction, OptxError, type Par } from '@optx/core';
import { positive } from '@optx/core/toolkit';
import { testGradient, testHessian, testTolerance } from './derivative-tests.js';
import { testValue } from './fnchk.js';
import { spansOf } from './scalechk.js';
import { type CheckOptions, type Finding, Subject } from './subject.js';

/** The controls of {@link optchk}. */
export interface OptchkControl {
  /** The `testtol` of the gradient's test. */
  grtesttol: number;
  /** The `testtol` of the Hessian's test. */
  hesstesttol: number;
  /** The most powers of ten between parameters, or between the widths of their bounds. Default 3. */
  scaletol: number;
}

/** What {@link optchk} found. `ok` is about the derivatives; bad scaling is a warning. */
export interface OptchkResult extends Finding {
  /** Whether `gr` passed; null if there is none. */
  grOK: boolean | null;
  /** Whether `hess` passed; null if there is none. */
  hessOK: boolean | null;
  /** Whether a ratio is above `scaletol`. */
  scalebad: boolean;
  /** `lpratio` and `lbratio` of {@link scalechk}, after any `parscale`. */
  scaleratios: [number, number | null];
}

/** Tests a problem before it is solved: bounds, value, gradient, Hessian and scaling. The first two throw if they fail. */
export function optchk<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: CheckOptions<NoInfer<P>, OptchkControl>,
): OptchkResult {
  const controls = {
    grtesttol: testTolerance(),
    hesstesttol: testTolerance(),
    scaletol: positive<number>(3),
  };
  const subject = new Subject<OptchkControl>({ name: 'optchk', controls }, par, fn, options);
  const { context, control } = subject;
  const value = testValue(subject);
  if (!value.ok) throw new OptxError('invalid-return', value.message);
  const gradient = context.exactGradient ? testGradient(subject, control.grtesttol) : undefined;
  const hessian =
    typeof context.problem.options.hess === 'function'
      ? testHessian(subject, control.hesstesttol)
      : undefined;

  const [sizes, widths] = spansOf(context);
  const tooWide = [sizes, widths].find((span) => span && span.ratio > control.scaletol);
  if (tooWide) {
    const names = [tooWide.least, tooWide.most].map((i) => context.problem.nameOf(i)).join(' and ');
    const measure = tooWide === sizes ? 'sizes' : 'ranges';
    context.problem.warn(
      'bad-scaling',
      `The ${measure} of ${names} are ${tooWide.ratio.toFixed(1)} powers of ten apart; consider control.parscale.`,
    );
  }
  const failed = [gradient, hessian].find((test) => test?.ok === false);
  return {
    ...subject.finding(!failed, failed?.message ?? 'The functions passed every test.'),
    grOK: gradient?.ok ?? null,
    hessOK: hessian?.ok ?? null,
    scalebad: !!tooWide,
    scaleratios: [sizes?.ratio ?? 0, widths?.ratio ?? null],
  };
}
