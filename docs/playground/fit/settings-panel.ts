import { box, button, checkField, element, field, fillMenu, menu, refill } from '../common/dom.js';
import { CURVES } from './models.js';
import { ERROR_KINDS, LOSSES, SCALES, SEVERAL, type Settings } from './settings.js';

const LABELS = CURVES.map(({ label }) => label);
const AUTOMATIC = 'Automatic';
const FORMULA = 'A formula';
const SCALE_LABELS = ['Automatic', 'Linear', 'Logarithmic'];

/** The menus of the columns and the model, and the further options. */
export class SettingsPanel {
  readonly view: HTMLElement;
  readonly options: HTMLElement;
  private readonly columns = { x: menu([]), y: menu([]), error: menu([]) };
  private readonly model = menu([AUTOMATIC, ...LABELS, FORMULA]);
  private readonly formula = element('input', {
    type: 'text',
    spellcheck: false,
    autocapitalize: 'off',
    placeholder: 'a * exp(-k * x) + c',
  });
  private readonly formulaField = field('Formula', this.formula);
  private readonly addends = box('row inline');
  private readonly more = box('row more');
  private readonly several: HTMLElement;
  private offered: string[] = [];
  private readonly showers: ((settings: Settings) => void)[] = [];

  constructor(private readonly change: (changes: Partial<Settings>) => void) {
    const { x, y, error } = this.columns;
    this.formulaField.classList.add('wide');
    this.several = this.choice('The y columns are', 'several', SEVERAL, ['Replicates', 'Groups']);
    this.view = box(
      'row',
      field('x column', x),
      field('y column', y),
      this.more,
      this.several,
      field('Model', this.model),
      this.addends,
      this.formulaField,
    );
    this.options = box(
      'row',
      field('Error column', error),
      this.choice('It holds', 'errorKind', ERROR_KINDS, ['Standard deviations', 'Weights']),
      this.choice('Outliers', 'loss', LOSSES, [
        'Count in full',
        'Count less (Huber)',
        'Hardly count (Cauchy)',
      ]),
      this.choice('x axis', 'xScale', SCALES, SCALE_LABELS),
      this.choice('y axis', 'yScale', SCALES, SCALE_LABELS),
    );
    for (const control of [x, y, error, this.more]) control.onchange = () => this.changeColumns();
    this.formula.oninput = () => change({ formula: this.formula.value });
  }

  /** Makes the controls show these settings. */
  show(settings: Settings): void {
    const { offered, columns, terms, formula } = settings;
    for (const key of ['x', 'y', 'error'] as const) {
      const names = key === 'error' ? ['None', ...offered] : offered;
      fillMenu(this.columns[key], names, offered.indexOf(columns[key] ?? '') + (key === 'error' ? 1 : 0));
    }
    this.showMore(settings);
    this.offered = offered;
    this.model.value = formula !== undefined ? FORMULA : (terms[0] ?? AUTOMATIC);
    this.model.onchange = () => this.changeModel(terms.slice(1));
    this.formulaField.hidden = formula === undefined;
    if (formula !== undefined && this.formula.value !== formula) this.formula.value = formula;
    this.showAddends(formula === undefined ? terms : []);
    for (const show of this.showers) show(settings);
  }

  private choice<Key extends keyof Settings>(
    label: string,
    key: Key,
    values: readonly Settings[Key][],
    labels: string[],
  ) {
    const select = menu(labels);
    select.onchange = () => this.change({ [key]: values[select.selectedIndex] });
    this.showers.push((settings) => {
      select.selectedIndex = values.indexOf(settings[key]);
    });
    return field(label, select);
  }

  private changeColumns(): void {
    const { offered } = this;
    const { x, y, error } = this.columns;
    this.change({
      columns: {
        x: offered[x.selectedIndex],
        y: offered[y.selectedIndex],
        more: this.ticks.filter(({ checked }) => checked).map(({ value }) => value),
        error: offered[error.selectedIndex - 1],
      },
    });
  }

  private get ticks(): HTMLInputElement[] {
    return [...this.more.querySelectorAll('input')];
  }

  /** A checkbox for each column that has no other use. */
  private showMore({ offered, columns: { x, y, error, more = [] } }: Settings): void {
    const free = offered.filter((name) => ![x, y, error].includes(name));
    if (JSON.stringify(free) !== JSON.stringify(this.ticks.map(({ value }) => value))) {
      const fields = free.map((value) => checkField(value, element('input', { type: 'checkbox', value })));
      refill(this.more, [element('span', {}, 'More y columns'), ...fields]);
    }
    for (const tick of this.ticks) tick.checked = more.includes(tick.value);
    this.more.hidden = free.length === 0;
    this.several.hidden = more.length === 0;
  }

  private changeModel(others: string[]): void {
    const { value } = this.model;
    const terms = LABELS.includes(value) ? [value, ...others] : [];
    this.change({ terms, formula: value === FORMULA ? this.formula.value : undefined, parameters: [] });
    if (value === FORMULA) this.formula.focus();
  }

  /** A menu for each further curve of a sum, and the button that adds one. */
  private showAddends(terms: string[]): void {
    if (this.addends.dataset.terms === terms.join()) return;
    this.addends.dataset.terms = terms.join();
    const setTerms = (next: string[]) => this.change({ terms: next, parameters: [] });
    const menus = terms.slice(1).map((term, k) => {
      const select = Object.assign(menu(['Remove', ...LABELS]), { value: term });
      select.onchange = () =>
        setTerms(terms.flatMap((old, j) => (j !== k + 1 ? old : select.selectedIndex ? select.value : [])));
      return field(`Plus curve ${k + 2}`, select);
    });
    const adders = terms.length ? [button('Add a curve', () => setTerms([...terms, 'Constant']))] : [];
    refill(this.addends, [...menus, ...adders]);
  }
}
