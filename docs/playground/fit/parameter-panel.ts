import { box, element, table } from '../common/dom.js';
import { readNumber } from '../csv/numbers.js';
import type { Parameter } from './analysis.js';
import type { ParameterSettings } from './settings.js';

const KEYS = ['start', 'lower', 'upper'] as const;

interface Inputs {
  name: string;
  numbers: HTMLInputElement[];
  hold: HTMLInputElement;
}

/** A number as it is typed, with either decimal mark and no thousands; NaN if it is none. */
const numberIn = ({ value }: HTMLInputElement): number => readNumber(value.trim().replace(',', '.'), '.');

/** A start, bounds and a hold for each parameter of the model. */
export class ParameterPanel {
  readonly view = box('parameters');
  private rows: Inputs[] = [];
  private estimates: Parameter[] = [];

  constructor(private readonly change: (parameters: ParameterSettings[]) => void) {}

  /** Shows these parameters with their settings. The inputs stay while the names do, so that typing is not disturbed. */
  show(names: readonly string[], settings: ParameterSettings[]): void {
    if (names.join() !== this.rows.map(({ name }) => name).join()) this.build(names);
    for (const { name, numbers, hold } of this.rows) {
      const given = settings.find((parameter) => parameter.name === name);
      hold.checked = !!given?.hold;
      KEYS.forEach((key, k) => {
        const isTyping = numbers[k] === document.activeElement || numbers[k].ariaInvalid === 'true';
        if (!isTyping) numbers[k].value = String(given?.[key] ?? '');
      });
    }
  }

  /** A parameter that is held with no start is held at its estimate. */
  remember(estimates: Parameter[]): void {
    this.estimates = estimates;
  }

  private build(names: readonly string[]): void {
    this.rows = names.map((name) => ({
      name,
      numbers: KEYS.map((key) =>
        element('input', { type: 'text', ariaLabel: `${name} ${key}`, onchange: () => this.read() }),
      ),
      hold: element('input', { type: 'checkbox', ariaLabel: `${name} hold`, onchange: () => this.read() }),
    }));
    const cells = this.rows.map(({ name, numbers, hold }) => [name, ...numbers, hold]);
    this.view.replaceChildren(table(['parameter', ...KEYS, 'hold'], cells));
  }

  private read(): void {
    const parameters = this.rows.map(({ name, numbers, hold }) => {
      const [start, lower, upper] = numbers.map((input) => {
        const number = numberIn(input);
        input.ariaInvalid = String(!Number.isFinite(number) && input.value.trim() !== '');
        input.title = input.ariaInvalid === 'true' ? 'This is not a number, and is ignored.' : '';
        return Number.isFinite(number) ? number : undefined;
      });
      const estimate = hold.checked ? this.estimates.find((each) => each.name === name)?.value : undefined;
      return { name, start: start ?? estimate, lower, upper, hold: hold.checked };
    });
    this.change(parameters);
  }
}
