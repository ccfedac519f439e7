// A fit in the forms in which it can be taken away.
import Papa from 'papaparse';
import type { Outcome } from './job.js';
import { sourceOf } from './models.js';

/** CSV in which a spreadsheet takes no text for a formula. The mark at its start says that it is UTF-8. */
const csv = (rows: (string | number)[][]): string =>
  `\uFEFF${Papa.unparse(
    rows.map((row) => row.map((cell) => (Number.isNaN(cell) ? '' : cell))),
    { escapeFormulae: true },
  )}\r\n`;

const statusOf = ({ converged }: Outcome): string => (converged ? 'converged' : 'FAILED');

/** The table of estimates. Each row says what it rests on, so that it keeps its meaning among those of other fits. */
export function estimatesCsv(outcome: Outcome): string {
  const { estimates, formula, origin, labels, conditions, doubts, notes } = outcome;
  const remarks = [outcome.outcome, ...doubts, ...conditions, ...notes].join(' ');
  const context = {
    status: statusOf(outcome),
    formula: `y = ${formula}`,
    origin,
    x: labels[0],
    y: labels[1],
    notes: remarks,
  };
  return csv([
    ['parameter', 'estimate', 'standard error', 'lower 95%', 'upper 95%', 'remark', ...Object.keys(context)],
    ...estimates.map(({ name, value, standardError, lower, upper, remark = '' }) => [
      ...[name, value, standardError, lower, upper, remark],
      ...Object.values(context),
    ]),
  ]);
}

/** The fitted curve with its confidence band. */
export function curveCsv(outcome: Outcome): string {
  const { band, labels, data } = outcome;
  const status = statusOf(outcome);
  return csv([
    [...labels, 'lower 95%', 'upper 95%', 'status', ...(data.groups ? ['group'] : [])],
    ...band.map(({ x, value, lower, upper, group }) => [
      x,
      value,
      lower,
      upper,
      status,
      ...(group ? [group] : []),
    ]),
  ]);
}

/** A plot as a file of its own, in black on white whatever the page's colours. */
export function svgOf(plot: Element): string {
  const copy = plot.cloneNode(true) as SVGElement;
  Object.assign(copy.style, { color: 'black', background: 'white' });
  return new XMLSerializer().serializeToString(copy);
}

/** A program that makes the same fit. */
export function programOf({ choice, data, options, labels }: Outcome): string {
  const { expression, imports } = sourceOf(choice);
  // In a string a name stays text. In a comment, a line break in it would not.
  const entries = Object.entries({ ...data, ...options }).map(
    ([key, value]) => `  ${key}: ${JSON.stringify(value)},`,
  );
  return [
    "import { formatFit } from '@optx/fit/bare';",
    `import { ${['fitModel', ...imports].sort().join(', ')} } from '@optx/models/bare';`,
    '',
    `const fit = fitModel(${expression}, {`,
    ...entries,
    '});',
    `console.log(${JSON.stringify(`${labels[1]} against ${labels[0]}:`)}, fit.formula);`,
    'console.log(formatFit(fit));',
    '',
  ].join('\n');
}

/** Has the browser save a text as a file. */
export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
