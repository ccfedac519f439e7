import { type Content, element, formatNumber, remarks, table } from '../common/dom.js';
import type { Lane } from './lanes.js';

const HEADINGS = ['method', 'status', 'calls', 'value', 'x', 'y', 'kkt1', 'kkt2'];

const verdict = (passed?: boolean | null) => (typeof passed !== 'boolean' ? '–' : passed ? 'yes' : 'no');

function cellsOf({ method, colour, steps, row }: Lane, isRunning: boolean): Content[] {
  const swatch = element('span', { className: 'swatch' });
  swatch.style.background = colour;
  const last = steps.at(-1);
  return [
    element('span', {}, swatch, method),
    row?.status ?? (isRunning ? 'running' : 'stopped'),
    String(last?.counts.fn ?? 0),
    ...[last?.value, last?.par.x, last?.par.y].map((number) => formatNumber(number ?? Number.NaN, 4)),
    verdict(row?.kkt1),
    verdict(row?.kkt2),
  ];
}

/** The table of a race, and the message of each method that did not converge. */
export function standings(lanes: Lane[], isRunning: boolean): HTMLElement[] {
  const rows = lanes.map((lane) => cellsOf(lane, isRunning));
  const failures = lanes.flatMap(({ method, row }) =>
    row && !row.converged ? [`${method}: ${row.message}`] : [],
  );
  return [table(HEADINGS, rows), remarks(failures)];
}
