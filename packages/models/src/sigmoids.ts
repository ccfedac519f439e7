// Curves that pass from one level to another.
import { type CurveModel, modelOf } from './model.js';
import { refuseNegative } from './points.js';
import { geometric, placesAndWidths, type Sample, signed } from './sample.js';
import type { Term } from './term.js';

const MOST_PLACES = 64;

/** The share of the way that a logistic curve has come at `z`, and its slope there. */
function logisticAt(z: number): [share: number, slope: number] {
  const share = 1 / (1 + Math.exp(-z));
  return [share, share / (1 + Math.exp(z))];
}

/** Both directions are tried, since the user may have fixed one of the levels. */
const steps = (x: Float64Array): [place: number, rate: number][] =>
  placesAndWidths(x, MOST_PLACES).flatMap(([place, width]) =>
    signed([2 / width]).map((rate): [number, number] => [place, rate]),
  );

const withTopAbove = ([bottom, top, place, rate]: number[]): number[] =>
  top < bottom ? [top, bottom, place, -rate] : [bottom, top, place, rate];

const BETWEEN_LEVELS = { linear: [0, 1], level: 'own', orderBy: 2 } as const;
const acrossX = ({ x }: Sample): number[][] => steps(x).map((step) => [0, 0, ...step]);

const logisticTerm = (): Term => ({
  ...BETWEEN_LEVELS,
  names: ['bottom', 'top', 'midpoint', 'rate'],
  text: ([bottom, top, midpoint, rate], x) =>
    `${bottom} + (${top} - ${bottom}) / (1 + exp(-${rate} * (${x} - ${midpoint})))`,
  at: (x, p) => p[0] + (p[1] - p[0]) / (1 + Math.exp(-p[3] * (x - p[2]))),
  slopes(x, p) {
    const [share, slope] = logisticAt(p[3] * (x - p[2]));
    const rise = (p[1] - p[0]) * slope;
    return [1 - share, share, -rise * p[3], rise * (x - p[2])];
  },
  place: 2,
  guesses: acrossX,
  tidy: withTopAbove,
});

function acrossDoses({ x }: Sample): number[][] {
  const doses = x.filter((dose) => dose > 0);
  const logs = doses.length ? doses.map(Math.log) : Float64Array.of(0);
  return steps(logs).map(([place, slope]) => [0, 0, Math.exp(place), slope]);
}

const hillTerm = (): Term => ({
  ...BETWEEN_LEVELS,
  names: ['bottom', 'top', 'ec50', 'slope'],
  text: ([bottom, top, ec50, slope], x) =>
    `${bottom} + (${top} - ${bottom}) / (1 + (${ec50} / ${x})^${slope})`,
  at: (x, p) => p[0] + (p[1] - p[0]) / (1 + (p[2] / x) ** p[3]),
  slopes(x, p) {
    const logDose = Math.log(x / p[2]);
    const [share, slope] = logisticAt(p[3] * logDose);
    const rise = (p[1] - p[0]) * slope;
    return [1 - share, share, (-rise * p[3]) / p[2], rise && rise * logDose];
  },
  guesses: acrossDoses,
  logScale: 2,
  tidy: withTopAbove,
  check: refuseNegative('hill'),
});

/** The logarithm of (2^(1/asymmetry) − 1)·(ec50/x)^slope. The first factor keeps `ec50` half way. */
const asymmetricOdds = (x: number, p: ArrayLike<number>): number =>
  Math.log(Math.expm1(Math.LN2 / p[4])) + p[3] * Math.log(p[2] / x);

const softPlus = (z: number): number => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));

// The five-parameter logistic: Gottschalk and Dunn (2005), Anal. Biochem. 343, 54.
const asymmetricHillTerm = (): Term => ({
  ...BETWEEN_LEVELS,
  names: ['base', 'plateau', 'ec50', 'slope', 'asymmetry'],
  text: ([base, plateau, ec50, slope, asymmetry], x) =>
    `${base} + (${plateau} - ${base}) / (1 + (2^(1 / ${asymmetry}) - 1) * (${ec50} / ${x})^${slope})^${asymmetry}`,
  at: (x, p) => p[0] + (p[1] - p[0]) * Math.exp(-p[4] * softPlus(asymmetricOdds(x, p))),
  slopes(x, p) {
    const odds = asymmetricOdds(x, p);
    const share = Math.exp(-p[4] * softPlus(odds));
    const rise = (p[1] - p[0]) * share;
    const byOdds = -rise * p[4] * logisticAt(odds)[0];
    const oddsByAsymmetry = Math.LN2 / p[4] ** 2 / Math.expm1(-Math.LN2 / p[4]);
    return [
      1 - share,
      share,
      (byOdds * p[3]) / p[2],
      byOdds && byOdds * Math.log(p[2] / x),
      rise && byOdds * oddsByAsymmetry - rise * softPlus(odds),
    ];
  },
  guesses: (sample) =>
    acrossDoses(sample).flatMap((guess) => [0.4, 2.5].map((asymmetry) => [...guess, asymmetry])),
  // Beyond these the curve no longer changes with its asymmetry.
  limits: { 4: [0.01, 100] },
  logScale: 2,
  check: refuseNegative('asymmetricHill'),
});

const gompertzTerm = (): Term => ({
  ...BETWEEN_LEVELS,
  names: ['base', 'plateau', 'midpoint', 'rate'],
  text: ([base, plateau, midpoint, rate], x) =>
    `${base} + (${plateau} - ${base}) * exp(-exp(-${rate} * (${x} - ${midpoint})))`,
  at: (x, p) => p[0] + (p[1] - p[0]) * Math.exp(-Math.exp(-p[3] * (x - p[2]))),
  slopes(x, p) {
    const inner = Math.exp(-p[3] * (x - p[2]));
    const share = Math.exp(-inner);
    const rise = share && (p[1] - p[0]) * share * inner;
    return [1 - share, share, -rise * p[3], rise * (x - p[2])];
  },
  place: 2,
  guesses: acrossX,
});

const SATURATION: Term = {
  names: ['vmax', 'km'],
  text: ([vmax, km], x) => `${vmax} * ${x} / (${km} + ${x})`,
  at: (x, p) => (p[0] * x) / (p[1] + x),
  slopes(x, p) {
    const share = x / (p[1] + x);
    return [share, (-p[0] * share) / (p[1] + x)];
  },
  linear: [0],
  guesses({ x }) {
    const sizes = x
      .map(Math.abs)
      .filter((size) => size > 0)
      .sort();
    const sign = x[x.length - 1] > 0 ? 1 : -1;
    return geometric((sizes[0] ?? 1) / 10, 30 * (sizes.at(-1) ?? 1), 2).map((km) => [0, sign * km]);
  },
  orderBy: 1,
};

/** A symmetric step from `bottom` to `top`, half way at `midpoint`. It falls if `rate` is negative. */
export const logistic: CurveModel<'bottom' | 'top' | 'midpoint' | 'rate'> = /* @__PURE__ */ modelOf(
  'logistic',
  [/* @__PURE__ */ logisticTerm()],
);

/** The dose-response curve: a logistic in the logarithm of x, half way at `ec50`. It falls if `slope` is negative. */
export const hill: CurveModel<'bottom' | 'top' | 'ec50' | 'slope'> = /* @__PURE__ */ modelOf('hill', [
  /* @__PURE__ */ hillTerm(),
]);

/** The five-parameter dose-response curve, half way at `ec50`. With an `asymmetry` of 1 it is `hill`. */
export const asymmetricHill: CurveModel<'base' | 'plateau' | 'ec50' | 'slope' | 'asymmetry'> =
  /* @__PURE__ */ modelOf('asymmetricHill', [/* @__PURE__ */ asymmetricHillTerm()]);

/** A step that leaves `base` quickly and nears `plateau` slowly. It is steepest at `midpoint`. */
export const gompertz: CurveModel<'base' | 'plateau' | 'midpoint' | 'rate'> = /* @__PURE__ */ modelOf(
  'gompertz',
  [/* @__PURE__ */ gompertzTerm()],
);

/** Saturation: `vmax * x / (km + x)`. */
export const michaelisMenten: CurveModel<'vmax' | 'km'> = /* @__PURE__ */ modelOf('michaelisMenten', [
  SATURATION,
]);
