// A fit as text.
import { readChoice, readOptions } from './options.js';
import { parametersOf } from './parameters.js';
import { criticalValue } from './quantiles.js';
import { readFit } from './source.js';
import type { CurveFit, Fit } from './types.js';
import { waldInterval, waldP } from './wald.js';

const WIDTH = 80;
const LONGEST_NAME = 20;
const SHORTEST_NAME = 10;
const LEAST_DIGITS = 6;
const MOST_DIGITS = 16;
const EXACT = 1e-15;
const GAP = '  ';

function figure(value: number, digits = LEAST_DIGITS): string {
  const size = Math.abs(value);
  if (size === 0 || !Number.isFinite(size)) return String(value);
  return size >= 1e-4 && size < 10 ** digits ? value.toPrecision(digits) : value.toExponential(digits - 1);
}

/** Enough digits to show two of the error's, and at least six. */
function digitsFor(value: number, error: number): number {
  const needed = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return error > 0 && needed > LEAST_DIGITS ? Math.min(needed, MOST_DIGITS) : LEAST_DIGITS;
}

function wrap(text: string): string[] {
  return (text.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?=\\s|$)|\\S{${WIDTH}}`, 'g')) ?? []).map((line) =>
    line.trimEnd(),
  );
}

function shorten(name: string, longest: number): string {
  const plain = name.replace(/\p{Cc}/gu, ' ');
  // The end stays, as it may hold an index.
  return plain.length > longest ? `${plain.slice(0, longest - 7)}…${plain.slice(-6)}` : plain;
}

const widthsOf = (rows: string[][]): number[] =>
  rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
const roomBeside = (rows: string[][]): number =>
  widthsOf(rows).reduce((room, width) => room - width - GAP.length, WIDTH);

/** Each parameter's figures. Where its ends would not fit, an interval is given by its reach. */
function figuresOf(fit: Fit<unknown>, showsEnds: boolean, showsP: boolean): string[][] {
  const critical = criticalValue(fit, 0.95);
  const heading = [
    'estimate',
    'std. error',
    ...(showsEnds ? ['2.5%', '97.5%'] : ['95%']),
    ...(showsP ? ['p'] : []),
  ];
  const rows = Array.from(parametersOf(fit).point, (estimate, j) => {
    const error = Math.sqrt(fit.covariance[j][j]);
    // An error at the level of rounding comes of exact data, and calls for no more digits.
    const digits = error > EXACT * Math.abs(estimate) ? digitsFor(estimate, error) : LEAST_DIGITS;
    const excuse =
      fit.bdmsk[j] === 0 ? 'fixed' : fit.bdmsk[j] < 0 ? 'on bound' : Number.isNaN(error) && 'unknown';
    const ends = waldInterval(fit, j, estimate, critical).map((end) => figure(end, digits));
    const spread = excuse
      ? [excuse]
      : [
          figure(error, 4),
          ...(showsEnds ? ends : [`±${figure(critical * error, 4)}`]),
          figure(waldP(fit, j, estimate), 3),
        ];
    return heading.map((_, k) => (k ? (spread[k - 1] ?? '') : figure(estimate, digits)));
  });
  return [heading, ...rows];
}

function table(fit: Fit<unknown>, showsP: boolean): string[] {
  const withEnds = figuresOf(fit, true, showsP);
  const figures = roomBeside(withEnds) < SHORTEST_NAME ? figuresOf(fit, false, showsP) : withEnds;
  const longest = Math.min(LONGEST_NAME, roomBeside(figures));
  const rows = figures.map((row, j) => [j ? shorten(fit.names[j - 1], longest) : '', ...row]);
  const widths = widthsOf(rows);
  return rows.map((row) =>
    row
      .map((cell, k) => (k ? cell.padStart(widths[k]) : cell.padEnd(widths[k])))
      .join(GAP)
      .trimEnd(),
  );
}

/** The summary, with `pValues` for a column of tests against 0. */
export function formatFit(fit: Fit<unknown>, options: { pValues?: boolean }): string;
/** A summary within 80 columns: the estimates with 95% Wald intervals, the criteria and the warnings. */
export function formatFit(fit: Fit<unknown>): string;
export function formatFit(fit: Fit<unknown>, options?: unknown): string {
  // As a callback of `map`, it gets an index here.
  const { pValues } = readOptions(typeof options === 'number' ? {} : options, ['pValues']);
  const read = readFit(fit);
  const { scatter, rSquared = NaN, nobs, df, logLik, aic, bic } = read as CurveFit<unknown>;
  const { formula } = read as { formula?: unknown };
  const explained = Number.isNaN(rSquared) ? '' : `, R² ${figure(rSquared)}`;
  const kind = read.criterion ?? (scatter === undefined ? 'Maximum likelihood' : 'Curve fit');
  const criteria = Object.entries({ 'Log-likelihood': logLik, AIC: aic, BIC: bic }).filter(
    ([, value]) => !Number.isNaN(value),
  );
  const notes = [
    scatter >= 0 ? `Residual scatter ${figure(scatter, 4)} on ${df} degrees of freedom${explained}` : '',
    criteria.map(([name, value]) => `${name} ${figure(value)}`).join(', '),
    read.logScale?.length ? `Intervals on the log scale: ${read.logScale.join(', ')}` : '',
    fit.converged ? '' : fit.message,
    ...fit.warnings.map(({ message }) => `Warning: ${message}`),
  ];
  const heading = `${kind}${nobs > 0 ? `, ${nobs} observations` : ''}: ${fit.status}`;
  const curve = typeof formula === 'string' ? wrap(`y = ${formula.replace(/\s+/g, ' ')}`) : [];
  return [
    heading,
    ...curve,
    '',
    ...table(read, !!readChoice(pValues, 'pValues', [true, false])),
    '',
    ...notes.flatMap(wrap),
  ].join('\n');
}
