// Fits a model, and keeps of the fit what the page shows.
import { confint, type Estimate, predict } from '@optx/fit/bare';
import type { CurveModel, ModelFit } from '@optx/models/bare';
import { doubtsAbout, failureOf, warningsOf } from './diagnosis.js';
import { fitDespiteStarts, fitterOf, testSharing } from './fitting.js';
import { type Observations, type Options, optionsOf } from './observations.js';
import type { Settings } from './settings.js';

/** One parameter of a fit. `remark` says why it has no error, if it is held or on a bound. */
export type Parameter = Estimate & { name: string; remark?: string };

/** A fit, ready to show. */
export interface Analysis {
  /** One sentence on how it ended. */
  outcome: string;
  converged: boolean;
  formula: string;
  /** The x from which the curve is measured. */
  origin: number;
  /** The options that made it, apart from the data. */
  options: Options;
  data: Observations;
  residuals: number[];
  estimates: Parameter[];
  /** The curve with its confidence band, for one group after another. */
  band: (Estimate & { x: number; group?: string })[];
  isLog: { x: boolean; y: boolean };
  /** Signs that the model does not suit. */
  doubts: string[];
  notes: string[];
}

const BAND_POINTS = 400;
// Values that span this factor, and crowd at its low end, are shown on a logarithmic axis.
const WIDE_RANGE = 300;

/** Whether an axis is logarithmic. Doses often include a 0, so x may; it is then drawn apart. */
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
  const grid = Array.from({ length: BAND_POINTS + 1 }, (_, k) =>
    isLog ? left * (right / left) ** (k / BAND_POINTS) : left + ((right - left) * k) / BAND_POINTS,
  );
  return isLog && values.includes(0) ? [0, ...grid] : grid;
}

function bandOf(fit: ModelFit, { x, groups }: Observations, isLog: boolean): Analysis['band'] {
  const grid = gridOver(x, isLog);
  return [...new Set(groups ?? [undefined])].flatMap((group) =>
    predict(fit, grid, { interval: 'confidence', group }).map((height, k) => ({
      ...height,
      x: grid[k],
      group,
    })),
  );
}

/** The numbers of a record like `par`, in the order of a fit's `names`. */
const numbersIn = (tree: unknown): number[] =>
  typeof tree === 'number' ? [tree] : Object.values(tree as object).flatMap(numbersIn);

function estimatesOf(fit: ModelFit): Parameter[] {
  const [values, errors, ends] = [fit.par, fit.standardErrors, confint(fit)].map(numbersIn);
  return fit.names.map((name, j) => {
    const remark = fit.bdmsk[j] === 0 ? 'held' : fit.bdmsk[j] < 0 ? 'on its bound' : undefined;
    return {
      name,
      value: values[j],
      standardError: errors[j],
      lower: ends[2 * j],
      upper: ends[2 * j + 1],
      remark,
    };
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
  const given = optionsOf(settings, model.parameters, !!data.groups);
  const groups = new Set(data.groups).size || 1;
  const free = model.parameters
    .filter((name) => !given.fixed?.includes(name))
    .reduce((count, name) => count + (given.shared?.includes(name) ? 1 : groups), 0);
  if (data.x.length < free)
    throw new Error(
      `This model needs at least ${free} rows, not ${data.x.length}. Choose a simpler one, or hold a parameter.`,
    );
  const fitWith = fitterOf(model, data, onIteration);
  const attempt = fitDespiteStarts(fitWith, given);
  const { fit, options } = attempt;
  if (fit.status === 'bad-start') throw new Error(failureOf(fit));

  const isLog = {
    x: isLogarithmic(data.x, settings.xScale, true),
    y: isLogarithmic(data.y, settings.yScale, false),
  };
  const sharing = testSharing(fitWith, attempt);
  return {
    outcome: fit.converged ? summaryOf(fit) : failureOf(fit),
    converged: fit.converged,
    formula: fit.formula,
    origin: fit.origin,
    options,
    data,
    residuals: fit.residuals,
    estimates: estimatesOf(fit),
    band: bandOf(fit, data, isLog.x),
    isLog,
    doubts: [...attempt.doubts, ...sharing.doubts, ...doubtsAbout(fit, data)],
    notes: [...sharing.notes, ...warningsOf(fit)],
  };
}
