import type { Series } from '../csv/series.js';

/** The parameters of a model, by name. */
export type Parameters = Record<string, number>;

/** A curve to fit. */
export interface Model {
  name: string;
  formula: string;
  curve(x: number, parameters: Parameters): number;
  /** A first guess, from the shape of the data. */
  start(shape: Shape): Parameters;
}

/** The few features of a series from which starts are guessed. */
export interface Shape {
  left: number;
  right: number;
  /** The y of the greatest size. */
  peak: number;
  /** The x at which it lies. */
  peakAt: number;
  /** The x at which y is nearest to half of it. */
  halfAt: number;
  /** 1 if y is greater in size on the right than on the left, and otherwise -1. */
  trend: number;
}

/** The shape of a series. */
export function shapeOf({ x, y }: Series): Shape {
  const whereLeast = (cost: (i: number) => number) =>
    x.reduce((best, _, i) => (cost(i) < cost(best) ? i : best), 0);
  const [first, last] = [whereLeast((i) => x[i]), whereLeast((i) => -x[i])];
  const top = whereLeast((i) => -Math.abs(y[i]));
  return {
    left: x[first],
    right: x[last],
    peak: y[top],
    peakAt: x[top],
    halfAt: x[whereLeast((i) => Math.abs(y[i] - y[top] / 2))],
    trend: Math.abs(y[last]) > Math.abs(y[first]) ? 1 : -1,
  };
}

export const MODELS: readonly Model[] = [
  {
    name: 'Logistic',
    formula: 'top / (1 + exp(−rate·(x − middle)))',
    curve: (x, { top, rate, middle }) => top / (1 + Math.exp(-rate * (x - middle))),
    start: ({ left, right, peak, halfAt, trend }) => ({
      top: peak,
      rate: (4 * trend) / (right - left),
      middle: halfAt,
    }),
  },
  {
    name: 'Straight line',
    formula: 'intercept + slope·x',
    curve: (x, { intercept, slope }) => intercept + slope * x,
    start: ({ left, right, peak }) => ({ intercept: peak, slope: peak / (right - left) }),
  },
  {
    name: 'Exponential',
    formula: 'scale·exp(rate·x)',
    curve: (x, { scale, rate }) => scale * Math.exp(rate * x),
    start({ left, right, peak, peakAt, trend }) {
      const rate = trend / (right - left);
      return { scale: peak * Math.exp(-rate * peakAt), rate };
    },
  },
  {
    name: 'Power law',
    formula: 'scale·x^power',
    curve: (x, { scale, power }) => scale * x ** power,
    start: ({ peak, peakAt, trend }) => ({ scale: peak / (peakAt || 1) ** trend, power: trend }),
  },
  {
    name: 'Michaelis-Menten',
    formula: 'top·x / (half + x)',
    curve: (x, { top, half }) => (top * x) / (half + x),
    start: ({ right, peak, halfAt }) => ({ top: peak, half: halfAt || right }),
  },
  {
    name: 'Gaussian peak',
    formula: 'height·exp(−((x − centre) / width)² / 2)',
    curve: (x, { height, centre, width }) => height * Math.exp(-(((x - centre) / width) ** 2) / 2),
    start: ({ left, right, peak, peakAt, halfAt }) => ({
      height: peak,
      centre: peakAt,
      width: Math.abs(halfAt - peakAt) || right - left,
    }),
  },
];
