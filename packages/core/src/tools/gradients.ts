// The numerical gradients that users call directly.
import { mustBe } from '../errors.js';
import { pack } from '../problem/layout.js';
import { gradientToUser } from '../run/result.js';
import type { Box, Kind, Par } from '../types.js';
import { type Approximation, measureGradient, SCHEMES } from './approximations.js';
import { answer, toolContext } from './tool.js';

/** The options of a numerical gradient. No call of `fn` leaves the box, and a fixed parameter gets 0. */
export interface GradientOptions<P = number[]> extends Box<P> {
  /** `fn(par)`, if it is already known. */
  fbase?: number;
}

/** A numerical gradient of `fn` at `par`, in the kind of `par`. It holds NaN where `fn` is not finite nearby. */
export type NumericalGradient = <P extends Par<P>>(
  par: P,
  fn: (x: Kind<P>) => number,
  options?: GradientOptions<NoInfer<P>>,
) => Kind<P>;

const numericalGradient =
  (name: Approximation): NumericalGradient =>
  (par, fn, options) => {
    const context = toolContext({ name, options: ['fbase'], controls: {} }, par, fn, options);
    const { problem, start } = context;
    const fbase = options?.fbase ?? undefined;
    if (fbase !== undefined && typeof fbase !== 'number')
      mustBe('invalid-argument', 'fbase', 'a number', fbase);
    // A point that was moved into the box no longer has the value given.
    const known = fbase === undefined || problem.warnings.length > 0 ? undefined : fbase / problem.fnscale;
    const scheme = SCHEMES[name];
    const value = known ?? (scheme.side === 0 ? undefined : answer(context, context.value(start)));
    const { values } = answer(context, measureGradient(context, start, value, scheme));
    return pack(problem.layout, gradientToUser(problem, values)) as Kind<typeof par>;
  };

/** The gradient by forward differences: about n calls, and one more without `fbase`; good to about 6 digits. */
export const grfwd: NumericalGradient = /* @__PURE__ */ numericalGradient('grfwd');

/** The gradient by backward differences, at the cost and accuracy of {@link grfwd}. */
export const grback: NumericalGradient = /* @__PURE__ */ numericalGradient('grback');

/** The gradient by central differences: about 2n calls; good to about 9 digits. */
export const grcentral: NumericalGradient = /* @__PURE__ */ numericalGradient('grcentral');

/** The gradient by Richardson extrapolation: about 8n calls; good to about 11 digits. */
export const grnd: NumericalGradient = /* @__PURE__ */ numericalGradient('grnd');

/** The gradient by central differences with the fixed step ε^⅓, for parameters of a size near 1: 2n calls. */
export const grpracma: NumericalGradient = /* @__PURE__ */ numericalGradient('grpracma');
