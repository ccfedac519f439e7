// Exponentials and powers.
import { type CurveModel, modelOf } from './model.js';
import { refuseNegative } from './points.js';
import { OFFSET } from './polynomials.js';
import { geometric, signed } from './sample.js';
import type { Term } from './term.js';

const EXPONENTIAL: Term = {
  names: ['amplitude', 'rate'],
  text: ([amplitude, rate], x) => `${amplitude} * exp(-${rate} * ${x})`,
  at: (x, p) => p[0] * Math.exp(-p[1] * x),
  slopes(x, p) {
    const decay = Math.exp(-p[1] * x);
    return [decay, -x * p[0] * decay];
  },
  linear: [0],
  guesses({ x, span, gap }) {
    // Where the first rows lie close, as on a logarithmic scale, they can show a much faster decay.
    const fastest = 2 / Math.min(gap, x[2] - x[0] || gap);
    return [
      ...geometric(0.1 / span, fastest, 1.6),
      ...geometric(0.1 / span, 50 / span, 1.6).map((rate) => -rate),
    ].map((rate) => [0, rate]);
  },
  orderBy: 1,
  reach: 2,
};

const POWER: Term = {
  names: ['amplitude', 'exponent'],
  text: ([amplitude, exponent], x) => `${amplitude} * ${x}^${exponent}`,
  at: (x, p) => p[0] * x ** p[1],
  slopes(x, p) {
    const power = x ** p[1];
    return [power, power && p[0] * power * Math.log(x)];
  },
  linear: [0],
  guesses: () => signed(geometric(0.1, 12, 1.5)).map((exponent) => [0, exponent]),
  orderBy: 1,
  check: /* @__PURE__ */ refuseNegative('powerLaw'),
};

/** `amplitude * exp(-rate * x) + offset`. A negative rate is growth. */
export const exponential: CurveModel<'amplitude' | 'rate' | 'offset'> = /* @__PURE__ */ modelOf(
  'exponential',
  [EXPONENTIAL, OFFSET],
);

/** Two exponentials and an offset. The first has the lower rate. */
export const biexponential: CurveModel<'amplitude1' | 'rate1' | 'amplitude2' | 'rate2' | 'offset'> =
  /* @__PURE__ */ modelOf('biexponential', [EXPONENTIAL, EXPONENTIAL, OFFSET]);

/** `amplitude * x^exponent + offset`, for x of at least 0. */
export const powerLaw: CurveModel<'amplitude' | 'exponent' | 'offset'> = /* @__PURE__ */ modelOf('powerLaw', [
  POWER,
  OFFSET,
]);
