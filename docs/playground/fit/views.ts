// The results of a fit, as elements.
import { box, button, element, formatNumber, remarks, table } from '../common/dom.js';
import type { Parameter } from './analysis.js';
import type { Outcome } from './job.js';
import { dotsOf } from './plots.js';
import type { Ranked } from './ranking.js';

/** A number with as many digits as reach the second digit of `error`. */
export function formatToError(value: number, error: number): string {
  if (!(error > 0 && error < Infinity) || value === 0) return formatNumber(value, 6);
  const [size, errorSize] = [value, error].map((number) => Math.floor(Math.log10(Math.abs(number))));
  const digits = Math.min(Math.max(size - errorSize + 2, 2), 15);
  const isPlain = size >= -3 && size < Math.max(digits, 6);
  return isPlain
    ? Number(value.toPrecision(digits)).toFixed(Math.max(digits - size - 1, 0))
    : value.toExponential(digits - 1);
}

function cellsOf({ name, value, standardError, lower, upper, remark }: Parameter): string[] {
  const [estimate, error, from, to] = [value, standardError, lower, upper].map((number) =>
    formatToError(number, standardError),
  );
  return [name, estimate, remark ?? error, remark || Number.isNaN(lower) ? '–' : `${from} to ${to}`];
}

/** The formula, the estimates and the remarks. */
export function showEstimates(outcome: Outcome): Element[] {
  const { choice, formula, estimates, conditions, notes } = outcome;
  const doubts = outcome.converged
    ? outcome.doubts
    : ['The fit failed, so these are not estimates.', ...outcome.doubts];
  const title = choice.formula === undefined ? `${choice.terms.join(' + ')}: ` : '';
  return [
    box('caption', element('strong', {}, title), `y = ${formula}`),
    table(['parameter', 'estimate', 'std. error', '95% interval'], estimates.map(cellsOf)),
    ...doubts.map((doubt) => box('doubt', doubt)),
    box('caption conditions', conditions.join(' ')),
    remarks([...notes, ...dotsOf(outcome).notes]),
  ];
}

/** A button for each of the best models. */
export function showRanking(ranking: Ranked[], choose: (terms: string[]) => void): Element[] {
  const labelOf = ({ terms, excess }: Ranked, k: number) =>
    `${terms.join(' + ')} (${k ? `+${formatNumber(excess, 2)}` : 'best'})`;
  const buttons = ranking.map((ranked, k) => button(labelOf(ranked, k), () => choose(ranked.terms)));
  return buttons.length ? [element('span', {}, 'Models by their score:'), ...buttons] : [];
}
