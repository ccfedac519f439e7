import { methods } from '@optx/optimr';
import { box, checkField, element, field, folded, menu } from '../common/dom.js';
import type { Race } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

const FIRST_CHOICE = ['auto', 'L-BFGS-B', 'nlminb', 'Nelder-Mead', 'bobyqa'];
const CALL_MS = [5, 50, 0];
const STORAGE_KEY = 'optx-race';

/** The two inputs of a point. */
class PointInput {
  readonly x = element('input', { type: 'number', step: 'any' });
  readonly y = element('input', { type: 'number', step: 'any' });

  get value(): Point {
    return { x: this.x.valueAsNumber, y: this.y.valueAsNumber };
  }

  set value({ x, y }: Point) {
    this.x.value = String(x);
    this.y.value = String(y);
  }
}

/** The settings of a race. */
export class RaceForm {
  readonly view: HTMLElement;
  readonly start = new PointInput();
  private readonly lower = new PointInput();
  private readonly upper = new PointInput();
  private readonly surface = menu(SURFACES.map(({ name }) => name));
  private readonly pace = menu(CALL_MS.map((ms) => `${ms} ms`));
  private readonly bounded = element('input', { type: 'checkbox' });
  private readonly limits = box(
    'row',
    field('x from', this.lower.x),
    field('x to', this.upper.x),
    field('y from', this.lower.y),
    field('y to', this.upper.y),
  );
  private readonly choices = methods.map(({ name }) =>
    element('input', { type: 'checkbox', value: name, checked: FIRST_CHOICE.includes(name) }),
  );

  constructor(onChange: () => void) {
    const settings = box(
      'row',
      field('Function', this.surface),
      field('Start x', this.start.x),
      field('Start y', this.start.y),
      field('A call takes', this.pace),
      checkField('Bounds', this.bounded),
      this.limits,
    );
    const list = box('methods', ...this.choices.map((choice) => checkField(choice.value, choice)));
    const picker = folded('Choose methods', list);
    this.view = box('stack', settings, picker);
    this.view.onchange = onChange;
    this.surface.onchange = () => this.suggest();
    this.bounded.onchange = () => this.applyBounds();
    this.suggest();
    this.recall();
    this.applyBounds();
  }

  get value(): Race {
    return {
      surface: this.surface.selectedIndex,
      methods: this.choices.filter((choice) => choice.checked && !choice.disabled).map(({ value }) => value),
      start: this.start.value,
      bounds: this.bounded.checked ? { lower: this.lower.value, upper: this.upper.value } : undefined,
      callMs: CALL_MS[this.pace.selectedIndex],
    };
  }

  /** Keeps the settings for this tab, so that Back and a reload find them. */
  remember(): void {
    try {
      const states = this.controls.map((control) =>
        'checked' in control && control.type === 'checkbox' ? control.checked : control.value,
      );
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify(states));
    } catch {
      // Without storage the race merely starts from its defaults.
    }
  }

  private get controls(): (HTMLInputElement | HTMLSelectElement)[] {
    return [...this.view.querySelectorAll<HTMLInputElement | HTMLSelectElement>('input, select')];
  }

  private recall(): void {
    try {
      const states: unknown[] = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '[]');
      if (states.length !== this.controls.length || !SURFACES.some(({ name }) => name === states[0])) return;
      for (const [k, control] of this.controls.entries())
        Object.assign(
          control,
          typeof states[k] === 'boolean' ? { checked: states[k] } : { value: states[k] },
        );
    } catch {
      // As above.
    }
  }

  private suggest(): void {
    const { start, bounds, guests = [] } = SURFACES[this.surface.selectedIndex];
    const allGuests = SURFACES.flatMap((surface) => surface.guests ?? []);
    for (const choice of this.choices)
      if (allGuests.includes(choice.value)) choice.checked = guests.includes(choice.value);
    this.start.value = start;
    this.lower.value = bounds.lower;
    this.upper.value = bounds.upper;
  }

  /** With bounds, shows their inputs and rests the methods that take none. */
  private applyBounds(): void {
    this.limits.hidden = !this.bounded.checked;
    for (const [k, { bounds }] of methods.entries())
      this.choices[k].disabled = this.bounded.checked && !bounds;
  }
}
