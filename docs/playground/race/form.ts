import { methods } from '@optx/optimr';
import { box, checkField, element, field, menu } from '../common/dom.js';
import type { Race } from './lanes.js';
import { type Point, SURFACES } from './surfaces.js';

const FIRST_CHOICE = ['auto', 'L-BFGS-B', 'nlminb', 'Nelder-Mead', 'bobyqa'];
const CALL_MS = [5, 50, 0];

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
    const picker = element('details', {}, element('summary', {}, 'Choose methods'), list);
    this.view = box('stack', settings, picker);
    this.view.onchange = onChange;
    this.surface.onchange = () => this.suggest();
    this.bounded.onchange = () => this.applyBounds();
    this.suggest();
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

  private suggest(): void {
    const { start, bounds } = SURFACES[this.surface.selectedIndex];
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
