import { box, element, field, menu, optionsOf } from '../common/dom.js';
import { MARKS } from '../csv/numbers.js';
import { MODELS } from './models.js';
import type { AxisNames } from './views.js';
import type { FitRequest } from './worker.js';

const WEEDS = [5.308, 7.24, 9.638, 12.866, 17.069, 23.192, 31.443, 38.558, 50.156, 62.948, 75.995, 91.972];
const SAMPLE = ['year,weeds', ...WEEDS.map((density, i) => `${i + 1},${density}`)].join('\n');
// A text area freezes the page over more, so a longer paste is kept out of it, like a file.
const LONGEST_SHOWN = 200_000;

/** The data and the settings of a fit. */
export class FitForm {
  readonly view: HTMLElement;
  private readonly text = element('textarea', { rows: 6, spellcheck: false, wrap: 'off', value: SAMPLE });
  private readonly picker = element('input', { type: 'file', accept: '.csv,.tsv,.txt,.dat,text/*' });
  private readonly axes = [menu([]), menu([])];
  private readonly model = menu(MODELS.map(({ name }) => name));
  private readonly mark = menu(['Detect', 'Point: 1,234.5', 'Comma: 1.234,5']);
  private file = new Blob([SAMPLE]);

  constructor(private readonly onChange: () => void) {
    const settings = box(
      'row',
      field('x column', this.axes[0]),
      field('y column', this.axes[1]),
      field('Model', this.model),
      field('Decimal mark', this.mark),
    );
    this.view = box('stack', field('Data', this.text), field('Or a file', this.picker), settings);
    settings.onchange = onChange;
    this.text.oninput = () => {
      this.picker.value = '';
      this.use(new Blob([this.text.value]));
    };
    this.text.onpaste = (event) => {
      const pasted = event.clipboardData?.getData('text') ?? '';
      if (pasted.length <= LONGEST_SHOWN) return;
      event.preventDefault();
      this.picker.value = '';
      this.useUnseen(new Blob([pasted]), 'the pasted text, which is too long to show');
    };
    this.picker.onchange = () => {
      const file = this.picker.files?.[0];
      if (file) this.useUnseen(file, file.name);
    };
  }

  get value(): FitRequest {
    const [x, y] = this.axes;
    return {
      file: this.file,
      columns: x.length ? [x.selectedIndex, y.selectedIndex] : [0, 1],
      model: this.model.selectedIndex,
      mark: [undefined, ...MARKS][this.mark.selectedIndex],
    };
  }

  get axisNames(): AxisNames {
    return [this.axes[0].value, this.axes[1].value];
  }

  /** Fills the menus of columns, and keeps their choices. */
  offer(names: string[]): void {
    const { columns } = this.value;
    for (const [k, axis] of this.axes.entries()) {
      axis.replaceChildren(...optionsOf(names));
      axis.selectedIndex = columns[k];
    }
  }

  private useUnseen(file: Blob, description: string): void {
    Object.assign(this.text, { value: '', placeholder: `Using ${description}.` });
    this.use(file);
  }

  private use(file: Blob): void {
    this.file = file;
    for (const axis of this.axes) axis.replaceChildren();
    this.onChange();
  }
}
