// Builds elements. Strings become text nodes, never markup, so a user's words stay text.

/** What may go inside an element. */
export type Content = Node | string;

/** An element with these properties and this content. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...content);
  return made;
}

/** A `div` of a class in style.css. */
export const box = (className: string, ...content: Content[]) => element('div', { className }, ...content);

/** A control under its label. */
export const field = (label: string, control: HTMLElement) =>
  element('label', { className: 'field' }, label, Object.assign(control, { ariaLabel: label }));

/** A checkbox beside its label. */
export const checkField = (label: string, checkbox: HTMLInputElement) =>
  element('label', { className: 'check' }, checkbox, label);

const optionsOf = (labels: readonly string[]) => labels.map((label) => element('option', {}, label));

/** A menu of these labels; read the choice from its `selectedIndex`. */
export const menu = (labels: readonly string[]) => element('select', {}, ...optionsOf(labels));

/** Gives a menu these labels. One that has them already is left alone, as it would close if it were open. */
export function fillMenu(select: HTMLSelectElement, labels: readonly string[], selectedIndex: number): void {
  if (select.length !== labels.length || labels.some((label, k) => select.options[k].textContent !== label))
    select.replaceChildren(...optionsOf(labels));
  select.selectedIndex = selectedIndex;
}

/** Replaces an element's content. If the focus was in it, that goes to the control in the same place, or else the last. */
export function refill(parent: HTMLElement, content: Content[]): void {
  const controls = () => [...parent.querySelectorAll<HTMLElement>('button, input, select')];
  const place = controls().indexOf(document.activeElement as HTMLElement);
  parent.replaceChildren(...content);
  if (place < 0) return;
  const next = controls()[place] ?? controls().at(-1) ?? Object.assign(parent, { tabIndex: -1 });
  next.focus({ preventScroll: true });
}

/** A table with one row of headings. */
export function table(headings: string[], rows: Content[][]): HTMLTableElement {
  const body = element('tbody', {}, ...rows.map((cells) => tableRow(cells)));
  return element('table', {}, element('thead', {}, tableRow(headings, 'th')), body);
}

/** A row of a table. */
export const tableRow = (cells: Content[], tag: 'th' | 'td' = 'td') =>
  element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));

/** A button. */
export const button = (label: string, onclick: () => void) =>
  element('button', { type: 'button', onclick }, label);

/** A part of a page that is folded until it is wanted. */
export const folded = (title: string, ...content: Content[]) =>
  element('details', {}, element('summary', {}, title), ...content);

/** A list of remarks. */
export const remarks = (lines: string[]) =>
  element('ul', { hidden: lines.length === 0 }, ...lines.map((line) => element('li', {}, line)));

/** A number to a few digits, or a dash if it is missing. */
export function formatNumber(value: number, digits = 5): string {
  if (Number.isNaN(value)) return '–';
  const isPlain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);
  const rounded = Number(value.toPrecision(digits));
  return isPlain ? String(rounded) : rounded.toExponential();
}

/** Calls `redraw` whenever the element's width changes. Returns the way to stop. */
export function onWidthChange(watched: HTMLElement, redraw: () => void): () => void {
  let width = watched.clientWidth;
  const observer = new ResizeObserver(() => {
    // An element that is leaving the page has no width.
    if (watched.clientWidth === width || watched.clientWidth === 0) return;
    width = watched.clientWidth;
    redraw();
  });
  observer.observe(watched);
  return () => observer.disconnect();
}
