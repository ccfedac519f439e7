import { box, button, element, field } from '../common/dom.js';
import { isEdit, SAMPLE } from './settings.js';

/** What the user can do to the data. */
export interface DataActions {
  edit(text: string): void;
  open(file: File): void;
  clear(): void;
  sample(): void;
  undo(): void;
}

// A text area freezes the page over more, so a longer table is kept out of it.
const LONGEST_SHOWN = 200_000;
const PROMPT = 'Paste a table here.';

/** The text of the table, and the buttons that replace it. */
export class DataPanel {
  readonly view: HTMLElement;
  private readonly area = element('textarea', { rows: 4, spellcheck: false, wrap: 'off' });
  private readonly undo: HTMLButtonElement;

  constructor(actions: DataActions) {
    const picker = element('input', {
      type: 'file',
      accept: '.csv,.tsv,.txt,.dat,text/*',
      hidden: true,
      ariaLabel: 'File',
    });
    this.undo = Object.assign(button('Undo', actions.undo), { hidden: true });
    const buttons = [
      button('Open a file', () => picker.click()),
      button('Clear', actions.clear),
      button('Sample', actions.sample),
    ];
    this.view = box('stack tight', field('Data', this.area), box('row', ...buttons, this.undo, picker));
    this.area.oninput = () => actions.edit(this.area.value);
    this.area.onpaste = (event) => {
      const pasted = event.clipboardData?.getData('text') ?? '';
      // Rows are never meant to join the sample's.
      if (/[\r\n]/.test(pasted.trim()) && isEdit(SAMPLE, this.area.value)) this.area.select();
      if (pasted.length <= LONGEST_SHOWN) return;
      event.preventDefault();
      actions.edit(pasted.replace(/\r\n?/g, '\n'));
    };
    picker.onchange = () => {
      const [file] = picker.files ?? [];
      // Emptied, so that the same file can be chosen again once it is corrected.
      picker.value = '';
      if (file) actions.open(file);
    };
  }

  show(text: string, canUndo: boolean): void {
    const isLong = text.length > LONGEST_SHOWN;
    const shown = isLong ? '' : text;
    // Writing the same text would move the caret.
    if (this.area.value !== shown) this.area.value = shown;
    this.area.placeholder = isLong ? 'Using a table that is too long to show.' : PROMPT;
    if (!canUndo && document.activeElement === this.undo) this.focus();
    this.undo.hidden = !canUndo;
  }

  focus(): void {
    this.area.focus();
  }
}
