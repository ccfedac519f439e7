import { box, checkField, element, field, fillMenu, menu, table } from '../common/dom.js';
import { MARKS } from '../csv/numbers.js';
import type { Blocks } from '../csv/sheet.js';
import type { Preview } from './job.js';
import type { Settings } from './settings.js';

const MARK_CHOICES = [undefined, ...MARKS];
const TITLE = 'The table as read';

/** A preview of the rows that are read, and the ways to read others. */
export class ReadingPanel {
  readonly view: HTMLDetailsElement;
  private readonly title = element('summary', {}, TITLE);
  private readonly preview = box('preview');
  private readonly block = menu([]);
  private readonly blockField = field('Block of numbers', this.block);
  private readonly mark = menu(['Detect', 'Point: 1,234.5', 'Comma: 1.234,5']);
  private readonly summary = element('input', { type: 'checkbox' });
  private readonly summaryField = checkField('Fit the summary too', this.summary);

  constructor(change: (changes: Partial<Settings>) => void) {
    const controls = box('row', this.blockField, field('Decimal mark', this.mark), this.summaryField);
    this.view = element('details', {}, this.title, box('stack tight', this.preview, controls));
    // Another block may have other columns.
    this.block.onchange = () => change({ block: this.block.selectedIndex, offered: [] });
    this.mark.onchange = () => change({ mark: MARK_CHOICES[this.mark.selectedIndex] });
    this.summary.onchange = () => change({ keepsSummary: this.summary.checked });
    this.clear();
  }

  show({ mark, keepsSummary }: Settings): void {
    this.mark.selectedIndex = MARK_CHOICES.indexOf(mark);
    this.summary.checked = keepsSummary;
  }

  showBlocks({ labels, chosen }: Blocks): void {
    fillMenu(this.block, labels, chosen);
    this.blockField.hidden = labels.length < 2;
  }

  /** Shows these rows, or that there are none. */
  showTable(preview?: Preview): void {
    const { names = [], rows = [], count = 0, hasSummary = false } = preview ?? {};
    const span = count ? `: ${count.toLocaleString('en')} rows` : '';
    const gap = count > rows.length ? [['…', ...names.map(() => '')]] : [];
    this.title.textContent = TITLE + span;
    this.preview.replaceChildren(
      count ? table(['line', ...names], [...rows.slice(0, -1), ...gap, ...rows.slice(-1)]) : '',
    );
    this.summaryField.hidden = !hasSummary;
  }

  clear(): void {
    this.showBlocks({ labels: [], chosen: -1 });
    this.showTable();
  }
}
