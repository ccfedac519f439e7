// The gradient and the Hessian at a point, from the best source on offer.
import { type Kind, type ObjectiveFunction, OptxError, type Par } from '@optx/core';
import { flag, nonNegative } from '@optx/core/toolkit';
import { type CheckOptions, type Finding, Subject, short } from './subject.js';

/** The controls of {@link gHgen} and {@link gHgenb}. R's `ktrace` is `trace`. */
export interface GHgenControl {
  /** The asymmetry, Σ|H − Hᵀ| / Σ|H|, above which there is a warning. Default 1e-7. */
  asymtol: number;
  /** Throw for that asymmetry, or for a derivative that is not finite. Default false. */
  stoponerror: boolean;
}

/** What {@link gHgen} and {@link gHgenb} give. */
export interface GHgenResult<P = number[]> extends Finding {
  /** The gradient. */
  gn: Kind<P>;
  /** The Hessian, symmetrised. */
  Hn: number[][];
  /** Whether the gradient is finite. */
  gradOK: boolean;
  /** Whether the Hessian is finite. */
  hessOK: boolean;
  /** How many parameters were zeroed. */
  nbm: number;
}

function generate<P>(
  name: string,
  projects: boolean,
  par: unknown,
  fn: unknown,
  options: unknown,
): GHgenResult<P> {
  const controls = { asymtol: nonNegative<number>(1e-7), stoponerror: flag(false) };
  const subject = new Subject<GHgenControl>(
    { name, controls, controlAliases: { ktrace: 'trace' } },
    par,
    fn,
    options,
  );
  const { size, control } = subject;
  const gradient = subject.gradient();
  const { matrix, asymmetry } = subject.hessian();
  const zeroed = projects ? subject.boundCodes().flatMap((code, i) => (code === 1 ? [] : [i])) : [];
  for (const i of zeroed) {
    gradient[i] = 0;
    for (let j = 0; j < size; j++) matrix[i * size + j] = matrix[j * size + i] = 0;
  }

  const complain = (code: string, message: string): string => {
    if (control.stoponerror) throw new OptxError('invalid-return', message);
    subject.context.problem.warn(code, message);
    return message;
  };
  if (asymmetry > control.asymtol) {
    complain(
      'asymmetric-hessian',
      `The Hessian has an asymmetry of ${short(asymmetry)}; test the derivatives with optchk.`,
    );
  }
  const [badSlope, badEntry] = [gradient, matrix].map((numbers) =>
    numbers.findIndex((value) => !Number.isFinite(value)),
  );
  const [what, culprit] = badSlope >= 0 ? ['gradient', badSlope] : ['Hessian', badEntry % size];
  const ok = badSlope < 0 && badEntry < 0;
  const message = ok
    ? 'The gradient and the Hessian are finite.'
    : complain(
        'derivative-not-finite',
        `The ${what} is not finite for ${subject.nameOf(culprit)}; try another point.`,
      );
  return {
    ...subject.finding(ok, message),
    gn: subject.pack(gradient),
    Hn: subject.rows(matrix),
    gradOK: badSlope < 0,
    hessOK: badEntry < 0,
    nbm: zeroed.length,
  };
}

/** The gradient and the Hessian at `par`: from `gr` and `hess` where given, else by Richardson's differences. */
export function gHgen<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: CheckOptions<NoInfer<P>, GHgenControl>,
): GHgenResult<P> {
  return generate('gHgen', false, par, fn, options);
}

/** As {@link gHgen}, with zeros for each parameter that is fixed, on a bound or beyond one. */
export function gHgenb<P extends Par<P>>(
  par: P,
  fn: ObjectiveFunction<P>,
  options?: CheckOptions<NoInfer<P>, GHgenControl>,
): GHgenResult<P> {
  return generate('gHgenb', true, par, fn, options);
}
