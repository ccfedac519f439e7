import { box, element, refill, table } from '../common/dom.js';
import { readNumber } from '../csv/numbers.js';
import type { Parameter } from './analysis.js';
import { NUMBER_KEYS, type ParameterSettings, type Settings } from './settings.js';

interface Inputs {
  name: string;
  numbers: HTMLInputElement[];
  hold: HTMLInputElement;
  shared: HTMLInputElement;
}

/** A number as it is typed, with either decimal mark and no thousands; or else the text, if there is any. */
function typedIn({ value }: HTMLInputElement): number | string | undefined {
  const number = readNumber(value.trim().replace(',', '.'), '.');
  return Number.isFinite(number) ? number : value.trim() || undefined;
}

/** A start, bounds and a hold for each parameter of the model, and whether groups share it. */
export class ParameterPanel {
  readonly view = box('parameters');
  private rows: Inputs[] = [];
  private estimates: Parameter[] = [];

  constructor(private readonly change: (parameters: ParameterSettings[]) => void) {}

  /** Shows these parameters with their settings. The inputs stay while the names do, so that typing is not disturbed. */
  show(names: readonly string[], { parameters, several, columns }: Settings): void {
    if (names.join() !== this.rows.map(({ name }) => name).join()) this.build(names);
    this.view.classList.toggle('ungrouped', several !== 'groups' || !columns.more?.length);
    for (const { name, numbers, hold, shared } of this.rows) {
      const given = parameters.find((parameter) => parameter.name === name);
      hold.checked = !!given?.hold;
      shared.checked = !!given?.shared;
      NUMBER_KEYS.forEach((key, k) => {
        numbers[k].ariaInvalid = String(typeof given?.[key] === 'string');
        if (numbers[k] !== document.activeElement) numbers[k].value = String(given?.[key] ?? '');
      });
    }
  }

  /** A parameter that is held with no start is held at its estimate. */
  remember(estimates: Parameter[]): void {
    this.estimates = estimates;
  }

  private build(names: readonly string[]): void {
    this.rows = names.map((name) => {
      const input = (type: string, key: string) =>
        element('input', { type, ariaLabel: `${name} ${key}`, onchange: () => this.read() });
      const numbers = NUMBER_KEYS.map((key) => input('text', key));
      return { name, numbers, hold: input('checkbox', 'hold'), shared: input('checkbox', 'shared') };
    });
    const cells = this.rows.map(({ name, numbers, hold, shared }) => [name, ...numbers, hold, shared]);
    refill(this.view, [table(['parameter', ...NUMBER_KEYS, 'hold', 'shared'], cells)]);
  }

  private read(): void {
    const parameters = this.rows.map(({ name, numbers, hold, shared }) => {
      const [start, lower, upper] = numbers.map(typedIn);
      const estimate = hold.checked ? this.estimates.find((each) => each.name === name)?.value : undefined;
      return { name, start: start ?? estimate, lower, upper, hold: hold.checked, shared: shared.checked };
    });
    this.change(parameters);
  }
}
