import { box, type Content, element, formatNumber, remarks, table, tableRow } from '../common/dom.js';
import { exitOf, isOnMap, placeOf } from './geometry.js';
import { type Lane, pathOf, type Race } from './lanes.js';
import { SURFACES } from './surfaces.js';

const HEADINGS = ['method', 'status', 'calls', 'value', 'x', 'y', 'level (kkt1)', 'curves up (kkt2)'];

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

function remarksOn(race: Race, lane: Lane): string[] {
  const { method, row } = lane;
  const path = pathOf(race, lane).map((point) => placeOf(SURFACES[race.surface].view, point));
  const lines = [];
  if (exitOf(path))
    lines.push(
      `${method} left the map at the cross${isOnMap(path[path.length - 1]) ? ', and came back' : ''}.`,
    );
  if (row && !row.converged)
    lines.push(`${method}: ${row.reason === 'maxfeval' ? 'It used up its calls.' : row.message}`);
  return lines;
}

/** The table of a race, and the remarks under it. The table itself stays, and so does how far it is scrolled. */
export class Standings {
  private readonly table = table(HEADINGS, []);
  private readonly notes = box('notes');
  readonly view = box('stack standings', this.table, this.notes);

  /** `pick` is told the index of the lane under the pointer, or -1. */
  constructor(pick: (index: number) => void) {
    this.table.onpointermove = ({ target }) => pick(((target as Element).closest('tr')?.rowIndex ?? 0) - 1);
    this.table.onpointerleave = () => pick(-1);
  }

  show(race: Race, lanes: Lane[], isRunning: boolean, picked?: Lane): void {
    const rows = lanes.map((lane) => {
      const row = Object.assign(tableRow(cellsOf(lane, isRunning)), {
        className: lane === picked ? 'picked' : '',
      });
      // A phone shows each row as a card, with these in place of the headings.
      for (const [k, cell] of [...row.cells].entries()) cell.dataset.label = HEADINGS[k];
      return row;
    });
    this.table.tBodies[0].replaceChildren(...rows);
    this.notes.replaceChildren(remarks(lanes.flatMap((lane) => remarksOn(race, lane))));
  }
}
