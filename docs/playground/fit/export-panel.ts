import { box, button } from '../common/dom.js';
import { curveCsv, download, estimatesCsv, programOf, svgOf } from './exports.js';
import type { Outcome } from './job.js';

/** A fit as it is on show. */
export interface Shown {
  outcome: Outcome;
  plot: Element;
}

const FORMS: [label: string, name: string, type: string, make: (shown: Shown) => string][] = [
  ['Estimates as CSV', 'estimates.csv', 'text/csv', ({ outcome }) => estimatesCsv(outcome)],
  ['Curve as CSV', 'curve.csv', 'text/csv', ({ outcome }) => curveCsv(outcome)],
  ['Plot as SVG', 'fit.svg', 'image/svg+xml', ({ plot }) => svgOf(plot)],
  ['TypeScript', 'fit.ts', 'text/plain', ({ outcome }) => programOf(outcome)],
];

/** The buttons that save the fit. One that is pressed while a fit is under way waits for that fit. */
export class ExportPanel {
  private readonly buttons = FORMS.map((form) => button(form[0], () => this.save(form)));
  readonly view = box('row inline', ...this.buttons);
  private shown: Shown | undefined;
  /** The forms that were asked for during the fit that is under way, if one is. */
  private waiting: Set<(typeof FORMS)[number]> | undefined;

  /** Says that the fit on show is out of date. */
  expect(): void {
    this.waiting ??= new Set();
    this.enable(true);
  }

  /** Takes the fit that is now on show, or says that there is none. */
  offer(shown?: Shown): void {
    const { waiting = [] } = this;
    [this.shown, this.waiting] = [shown, undefined];
    this.enable(!!shown);
    for (const form of waiting) this.save(form);
  }

  // A disabled button would drop the focus.
  private enable(isEnabled: boolean): void {
    for (const each of this.buttons) each.ariaDisabled = String(!isEnabled);
  }

  private save(form: (typeof FORMS)[number]): void {
    const [, name, type, make] = form;
    if (this.waiting) this.waiting.add(form);
    else if (this.shown) download(name, type, make(this.shown));
  }
}
