// Fits a model, and keeps of the fit what the page shows.
import { confint, type Estimate, predict } from '@optx/fit/bare';
import { type CurveModel, type FitModelOptions, fitModel, type ModelFit } from '@optx/models/bare';
import { doubtsAbout, failureOf, warningsOf } from './diagnosis.js';
import { type Observations, optionsOf } from './observations.js';
import type { Settings } from './settings.js';

/** One parameter of a fit. `remark` says why it has no error, if it is held or on a bound. */
export type Parameter = Estimate & { name: string; remark?: string };

/** A fit, ready to show. */
export interface Analysis {
  /** One sentence on how it ended. */
  outcome: string;
  converged: boolean;
  formula: string;
  /** The options that made it, apart from the data. */
  options: Partial<FitModelOptions>;
  data: Observations;
  residuals: number[];
  estimates: Parameter[];
  /** The curve with its confidence band. */
  band: (Estimate & { x: number })[];
  isLog: { x: boolean; y: boolean };
  /** Signs that the model does not suit. */
  doubts: string[];
  notes: string[];
}

const BAND_POINTS = 400;
// Values that span this factor, and crowd at its low end, are shown on a logarithmic axis.
const WIDE_RANGE = 300;

/** Whether an axis is logarithmic. Doses often include a 0, so x may; it is then left off the plot. */
function isLogarithmic(values: number[], scale: Settings['xScale'], allowsZero: boolean): boolean {
  const positive = [...new Set(values)].filter((value) => value > 0).sort((a, b) => a - b);
  if (scale !== 'auto' || positive.length < 2) return scale === 'log' && positive.length > 1;
  const [least, middle, most] = [0, 0.5, 1].map(
    (share) => positive[Math.floor(share * (positive.length - 1))],
  );
  return (
    !values.some((value) => value < 0 || (value === 0 && !allowsZero)) &&
    most > WIDE_RANGE * least &&
    most > 10 * middle
  );
}

function gridOver(values: number[], isLog: boolean): number[] {
  const shown = isLog ? values.filter((value) => value > 0) : values;
  const [left, right] = [Math.min, Math.max].map((pick) => shown.reduce((a, b) => pick(a, b)));
  return Array.from({ length: BAND_POINTS + 1 }, (_, k) =>
    isLog ? left * (right / left) ** (k / BAND_POINTS) : left + ((right - left) * k) / BAND_POINTS,
  );
}

function estimatesOf(fit: ModelFit): Parameter[] {
  const intervals = confint(fit);
  return fit.names.map((name, j) => {
    const [lower, upper] = intervals[name];
    const remark = fit.bdmsk[j] === 0 ? 'held' : fit.bdmsk[j] < 0 ? 'on its bound' : undefined;
    return { name, value: fit.par[name], standardError: fit.standardErrors[name], lower, upper, remark };
  });
}

function summaryOf({ nobs, rSquared, residuals, df }: ModelFit): string {
  const scatter = Math.sqrt(residuals.reduce((sum, residual) => sum + (residual || 0) ** 2, 0) / df);
  const share = Number.isFinite(rSquared) ? `R² is ${rSquared.toFixed(4)}, and the` : 'The';
  const fitted = `Fitted ${nobs.toLocaleString('en')} rows.`;
  return df > 0 ? `${fitted} ${share} residual standard deviation is ${scatter.toPrecision(4)}.` : fitted;
}

/** Fits `model` to `data`, and tells `onIteration` of each step. */
export function analyse(
  data: Observations,
  model: CurveModel,
  settings: Settings,
  onIteration: (count: number) => void,
): Analysis {
  const options = optionsOf(settings, model.parameters);
  const free = model.parameters.length - (options.fixed?.length ?? 0);
  if (data.x.length < free)
    throw new Error(
      `This model needs at least ${free} rows, not ${data.x.length}. Choose a simpler one, or hold a parameter.`,
    );
  const fit = fitModel(model, {
    ...options,
    ...data,
    onIteration: ({ iterations }) => onIteration(iterations),
  });
  if (fit.status === 'bad-start') throw new Error(failureOf(fit));

  const isLog = {
    x: isLogarithmic(data.x, settings.xScale, true),
    y: isLogarithmic(data.y, settings.yScale, false),
  };
  const grid = gridOver(data.x, isLog.x);
  return {
    outcome: fit.converged ? summaryOf(fit) : failureOf(fit),
    converged: fit.converged,
    formula: fit.formula,
    options,
    data,
    residuals: fit.residuals,
    estimates: estimatesOf(fit),
    band: predict(fit, grid, { interval: 'confidence' }).map((height, k) => ({ ...height, x: grid[k] })),
    isLog,
    doubts: doubtsAbout(fit, data),
    notes: warningsOf(fit),
  };
}
