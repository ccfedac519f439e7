import { box, button, element, field, menu, optionsOf } from '../common/dom.js';
import { MARKS } from '../csv/numbers.js';
import { CURVES } from './models.js';
import { ERROR_KINDS, LOSSES, SCALES, type Settings } from './settings.js';

const LABELS = CURVES.map(({ label }) => label);
const AUTOMATIC = 'The best by AIC';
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
  private offered: string[] = [];
  private readonly showers: ((settings: Settings) => void)[] = [];

  constructor(private readonly change: (changes: Partial<Settings>) => void) {
    const { x, y, error } = this.columns;
    this.formulaField.classList.add('wide');
    this.view = box(
      'row',
      field('x column', x),
      field('y column', y),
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
      this.choice(
        'Decimal mark',
        'mark',
        [undefined, ...MARKS],
        ['Detect', 'Point: 1,234.5', 'Comma: 1.234,5'],
      ),
    );
    for (const select of [x, y, error]) select.onchange = () => this.changeColumns();
    this.formula.oninput = () => change({ formula: this.formula.value });
  }

  /** Makes the controls show these settings. */
  show(settings: Settings): void {
    const { offered, columns, terms, formula } = settings;
    for (const key of ['x', 'y', 'error'] as const) {
      const names = key === 'error' ? ['None', ...offered] : offered;
      const select = this.columns[key];
      // A menu that is replaced while it is open would close.
      if (select.length !== names.length || names.some((name, k) => select.options[k].textContent !== name))
        select.replaceChildren(...optionsOf(names));
      select.selectedIndex = offered.indexOf(columns[key] ?? '') + (key === 'error' ? 1 : 0);
    }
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
        error: offered[error.selectedIndex - 1],
      },
    });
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
    this.addends.replaceChildren(
      ...menus,
      ...(terms.length ? [button('Add a curve', () => setTerms([...terms, 'Constant']))] : []),
    );
  }
}
