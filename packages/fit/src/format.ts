// A fit as text.
import { parametersOf } from './parameters.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import type { CurveFit, Fit } from './types.js';

const WIDTH = 80;
// With four numbers of at most 13 characters, this keeps a row within the width.
const LONGEST_NAME = 20;

function figure(value: number, digits = 6): string {
  const size = Math.abs(value);
  if (size === 0 || !Number.isFinite(size)) return String(value);
  return size >= 1e-4 && size < 10 ** digits ? value.toPrecision(digits) : value.toExponential(digits - 1);
}

function wrap(text: string): string[] {
  return (text.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?=\\s|$)|\\S{${WIDTH}}`, 'g')) ?? []).map((line) =>
    line.trimEnd(),
  );
}

function shorten(name: string): string {
  const plain = name.replace(/\p{Cc}/gu, ' ');
  // The end stays, as it may hold an index.
  return plain.length > LONGEST_NAME ? `${plain.slice(0, LONGEST_NAME - 7)}…${plain.slice(-6)}` : plain;
}

function table(fit: Fit<unknown>): string[] {
  const critical = criticalValue(fit, 0.95);
  const rows = Array.from(parametersOf(fit).point, (estimate, j) => {
    const error = Math.sqrt(fit.covariance[j][j]);
    const excuse =
      fit.bdmsk[j] === 0 ? 'fixed' : fit.bdmsk[j] < 0 ? 'on bound' : Number.isNaN(error) && 'unknown';
    const spread = excuse
      ? [excuse, '', '']
      : [figure(error, 4), figure(estimate - critical * error), figure(estimate + critical * error)];
    return [shorten(fit.names[j]), figure(estimate), ...spread];
  });
  rows.unshift(['', 'estimate', 'std. error', '2.5%', '97.5%']);
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows.map((row) =>
    row
      .map((cell, k) => (k ? cell.padStart(widths[k]) : cell.padEnd(widths[k])))
      .join('  ')
      .trimEnd(),
  );
}

/** A summary within 80 columns: the estimates with 95% Wald intervals, the criteria and the warnings. */
export function formatFit(fit: Fit<unknown>): string {
  const read = readFit(fit);
  const { scatter, nobs, df, logLik, aic, bic } = read as CurveFit<unknown>;
  const kind = scatter === undefined ? 'Maximum likelihood' : 'Curve fit';
  const criteria = Object.entries({ 'Log-likelihood': logLik, AIC: aic, BIC: bic }).filter(
    ([, value]) => !Number.isNaN(value),
  );
  const notes = [
    scatter >= 0 ? `Residual scatter ${figure(scatter, 4)} on ${df} degrees of freedom` : '',
    criteria.map(([name, value]) => `${name} ${figure(value)}`).join(', '),
    fit.converged ? '' : fit.message,
    ...fit.warnings.map(({ message }) => `Warning: ${message}`),
  ];
  const heading = `${kind}${nobs > 0 ? `, ${nobs} observations` : ''}: ${fit.status}`;
  return [heading, '', ...table(read), '', ...notes.flatMap(wrap)].join('\n');
}
