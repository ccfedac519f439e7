// The work in hand, and the one that Undo brings back.
import { isEdit, readSettings, SAMPLE, type Settings, type Work } from './settings.js';

/** Work on a table for which nothing has been chosen yet. */
export const workOn = (text: string): Work => ({ text, settings: readSettings() });

/** Whether Undo should keep this work. It is not worth the one before while a first row is typed, or as the bare sample. */
function isWorthKeeping({ text, settings: { terms, formula } }: Work): boolean {
  return text === SAMPLE ? terms.length > 0 || !!formula : text.split('\n').length > 2;
}

/** Holds the work, and decides which choices outlive a change of the table. */
export class Desk {
  work = workOn('');
  private discarded: Work | undefined;

  get canUndo(): boolean {
    return !!this.discarded && this.discarded !== this.work;
  }

  change(changes: Partial<Settings>): void {
    this.work = { ...this.work, settings: { ...this.work.settings, ...changes } };
  }

  /** Takes the text of the text area. Choices stay through an edit, and come back with their table, as after Ctrl+Z. */
  edit(text: string): void {
    const { work, discarded } = this;
    if (isEdit(work.text, text)) this.work = { ...work, text };
    else if (discarded?.text === text) this.undo();
    else this.begin(text);
  }

  /** Starts on another table, to which no earlier choice applies. */
  begin(text: string): void {
    this.replace({ ...workOn(text), isLinked: this.work.isLinked });
  }

  replace(work: Work): void {
    if (isWorthKeeping(this.work)) this.discarded = this.work;
    this.work = work;
  }

  undo(): void {
    this.replace(this.discarded ?? this.work);
  }
}
