// Fits a model, and keeps of the fit what the page shows.
import { confint, curveFit, type Estimate, predict } from '@optx/fit';
import type { Series } from '../csv/series.js';
import { type Model, shapeOf } from './models.js';

/** A fit, ready to show. */
export interface Analysis {
  /** One sentence on how it ended. */
  outcome: string;
  converged: boolean;
  estimates: (Estimate & { name: string })[];
  /** The curve with its confidence band. */
  band: (Estimate & { x: number })[];
  points: { x: number; y: number; residual: number }[];
  notes: string[];
}

const BAND_POINTS = 200;
// More dots than this slow the page and show nothing new.
const MOST_DOTS = 2000;

function requireEnough({ x }: Series, parameters: number): void {
  if (x.length <= parameters)
    throw new Error(`This model needs at least ${parameters + 1} rows with both values, not ${x.length}.`);
  if (x.every((value) => value === x[0])) throw new Error('All x are equal. Choose another column.');
}

/** Fits `model` to `series`, and tells `onIteration` of each step. */
export function analyse(series: Series, model: Model, onIteration: (count: number) => void): Analysis {
  const { x, y } = series;
  const shape = shapeOf(series);
  const start = model.start(shape);
  requireEnough(series, Object.keys(start).length);
  const fit = curveFit(start, model.curve, {
    x,
    y,
    onIteration: ({ iterations }) => onIteration(iterations),
  });
  if (fit.status === 'bad-start')
    throw new Error(`${model.formula} has no finite value for some of these x. Choose another model.`);

  const intervals = confint(fit);
  const estimates = fit.names.map((name) => {
    const [lower, upper] = intervals[name];
    return { name, value: fit.par[name], standardError: fit.standardErrors[name], lower, upper };
  });
  const step = (shape.right - shape.left) / BAND_POINTS;
  const grid = Array.from({ length: BAND_POINTS + 1 }, (_, k) => shape.left + k * step);
  const band = predict(fit, grid, { interval: 'confidence' }).map((height, k) => ({ ...height, x: grid[k] }));
  const stride = Math.ceil(x.length / MOST_DOTS);
  const points = x.flatMap((_, i) => (i % stride ? [] : { x: x[i], y: y[i], residual: fit.residuals[i] }));
  const rows = x.length.toLocaleString('en');
  return {
    outcome: fit.converged
      ? `Fitted ${rows} rows. The residual standard deviation is ${fit.scatter.toPrecision(4)}.`
      : `The fit did not converge (${fit.status}). ${fit.message}`,
    converged: fit.converged,
    estimates,
    band,
    points,
    notes: [
      ...fit.warnings.map(({ message }) => message),
      ...(stride > 1 ? [`The plots show one row in ${stride}; the fit uses all.`] : []),
    ],
  };
}
