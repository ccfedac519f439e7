// Peaks and dips, with no baseline of their own.
import { type CurveModel, modelOf } from './model.js';
import { placesAndWidths } from './sample.js';
import type { Term } from './term.js';

const MOST_PLACES = 400;

/** A peak's share of its height at `z` widths from its centre, and the slope of that in `z`. */
interface Profile {
  share(z: number, p: ArrayLike<number>): number;
  slope(z: number, p: ArrayLike<number>): number;
}

function peakTerm(names: string[], text: Term['text'], { share, slope }: Profile, rest: number[] = []): Term {
  return {
    names,
    text,
    at: (x, p) => p[0] * share((x - p[1]) / p[2], p),
    slopes(x, p) {
      const z = (x - p[1]) / p[2];
      const pull = (-p[0] * slope(z, p)) / p[2];
      return [share(z, p), pull, pull * z];
    },
    linear: [0],
    guesses: ({ x }) => placesAndWidths(x, MOST_PLACES).map((pair) => [0, ...pair, ...rest]),
    tidy: (p) => p.map((value, j) => (j === 2 ? Math.abs(value) : value)),
    place: 1,
    width: 2,
    orderBy: 1,
  };
}

const lorentz = (z: number): number => 1 / (1 + z * z);
const lorentzSlope = (z: number): number => -2 * z * lorentz(z) ** 2;
/** The Gaussian that is half as high at 1. */
const gauss = (z: number): number => Math.exp(-Math.LN2 * z * z);

function pseudoVoigtTerm(): Term {
  const term = peakTerm(
    ['height', 'center', 'halfWidth', 'mix'],
    ([height, center, halfWidth, mix], x) => {
      const square = `((${x} - ${center}) / ${halfWidth})^2`;
      return `${height} * (${mix} / (1 + ${square}) + (1 - ${mix}) * 2^(-${square}))`;
    },
    {
      share: (z, p) => p[3] * lorentz(z) + (1 - p[3]) * gauss(z),
      slope: (z, p) => p[3] * lorentzSlope(z) - (1 - p[3]) * 2 * Math.LN2 * z * gauss(z),
    },
    [0.5],
  );
  return {
    ...term,
    slopes(x, p) {
      const z = (x - p[1]) / p[2];
      return [...term.slopes(x, p), p[0] * (lorentz(z) - gauss(z))];
    },
    limits: { 3: [0, 1] },
  };
}

/** A bell of standard deviation `sd`. A negative `height` is a dip. */
export const gaussian: CurveModel<'height' | 'center' | 'sd'> = /* @__PURE__ */ modelOf('gaussian', [
  /* @__PURE__ */ peakTerm(
    ['height', 'center', 'sd'],
    ([height, center, sd], x) => `${height} * exp(-((${x} - ${center}) / ${sd})^2 / 2)`,
    { share: (z) => Math.exp((-z * z) / 2), slope: (z) => -z * Math.exp((-z * z) / 2) },
  ),
]);

/** A peak with long tails, half as high at `halfWidth` from its centre. */
export const lorentzian: CurveModel<'height' | 'center' | 'halfWidth'> = /* @__PURE__ */ modelOf(
  'lorentzian',
  [
    /* @__PURE__ */ peakTerm(
      ['height', 'center', 'halfWidth'],
      ([height, center, halfWidth], x) => `${height} / (1 + ((${x} - ${center}) / ${halfWidth})^2)`,
      { share: lorentz, slope: lorentzSlope },
    ),
  ],
);

/** A blend of a Lorentzian and a Gaussian of one half width. `mix`, from 0 to 1, is the Lorentzian's share. */
export const pseudoVoigt: CurveModel<'height' | 'center' | 'halfWidth' | 'mix'> = /* @__PURE__ */ modelOf(
  'pseudoVoigt',
  [/* @__PURE__ */ pseudoVoigtTerm()],
);
