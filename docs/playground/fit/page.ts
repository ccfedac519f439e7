import { box, button, element, folded, onWidthChange } from '../common/dom.js';
import { Runner } from '../common/runner.js';
import { DataPanel } from './data-panel.js';
import { isLinked, linkTo, restore, save, takeLinked } from './keeping.js';
import { isAutomatic } from './models.js';
import { ParameterPanel } from './parameter-panel.js';
import {
  forOtherData,
  isEdit,
  MOST_MEGABYTES,
  readSettings,
  SAMPLE,
  type Settings,
  type Work,
} from './settings.js';
import { SettingsPanel } from './settings-panel.js';
import { showEstimates, showPlots, showRanking } from './views.js';
import type { FitReport, FitRequest, Outcome } from './worker.js';

const TOO_LARGE = `It is over the limit of ${MOST_MEGABYTES} MB. Keep fewer rows or columns.`;

const workOn = (text: string): Work => ({ text, settings: readSettings() });

/** The page: it owns the work, has the worker fit it, and keeps the panels in step. */
class FitPage {
  private work = workOn('');
  /** What the last replacement of the data discarded. */
  private discarded: Work | undefined = undefined;
  /** The name of a file that the worker has yet to accept. Until then, the work stays as it is. */
  private pendingFile: string | undefined = undefined;
  private outcome: Outcome | undefined = undefined;
  /** Whether `outcome` is that of the job that ran last. */
  private isCurrent = false;

  private readonly data = new DataPanel({
    edit: (text) =>
      isEdit(this.work.text, text)
        ? this.adopt({ ...this.work, text })
        : this.replace({ text, settings: forOtherData(this.work.settings) }),
    open: (file) => this.open(file),
    clear: () => this.replace(workOn('')),
    sample: () => this.replace(workOn(SAMPLE)),
    undo: () => this.replace(this.discarded ?? this.work),
  });
  private readonly settings = new SettingsPanel((changes) => this.change(changes));
  // Settings for the parameters of the best model make it the chosen one.
  private readonly parameters = new ParameterPanel((parameters) =>
    this.change({
      parameters,
      ...(isAutomatic(this.work.settings) && { terms: this.outcome?.choice.terms ?? [] }),
    }),
  );
  private readonly runner = new Runner<FitRequest, FitReport>({
    label: 'Fit',
    createWorker: () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
    onStart: () => this.fit(),
    onReport: (report) => this.record(report),
    onFailure: (cause) => (this.pendingFile ? `${this.pendingFile} was not opened. ${cause}` : cause),
    onEnd: () => this.endFit(),
  });
  private readonly estimates = box('stack tight estimates');
  private readonly plots = box('plots');
  private readonly ranking = box('row ranking');
  private readonly downloads = box('row inline');
  private readonly link = element('input', { type: 'text', readOnly: true, hidden: true, ariaLabel: 'Link' });
  private readonly unsaved = Object.assign(
    box('doubt', 'This browser keeps nothing for the page, so a reload will discard your data.'),
    { hidden: true },
  );
  private readonly results = box('pair', box('stack', this.estimates, this.ranking), this.plots);

  constructor(host: HTMLElement) {
    host.append(
      box('pair', this.data.view, this.settings.view),
      this.runner.view,
      this.results,
      folded('Starts, bounds and holds', this.parameters.view),
      folded('Errors, outliers and axes', this.settings.options),
      box(
        'row',
        this.downloads,
        button('Copy a link', () => this.copyLink()),
      ),
      this.link,
      this.unsaved,
    );
  }

  /** Shows the work in the address, or else that which was kept, or else the sample. */
  async load(): Promise<void> {
    this.work = (await restore()) ?? workOn(SAMPLE);
    if (!isLinked()) return this.adopt(this.work);
    try {
      this.replace(await takeLinked());
    } catch (error) {
      this.show();
      this.runner.fail((error as Error).message);
    }
  }

  end(): void {
    this.outcome = undefined;
    this.runner.end();
  }

  draw(): void {
    const { outcome } = this;
    const { plots = [], buttons = [] } = outcome ? showPlots(outcome, this.plots.clientWidth) : {};
    this.results.classList.remove('stale');
    this.estimates.replaceChildren(...(outcome ? showEstimates(outcome) : []));
    this.plots.replaceChildren(...plots);
    this.downloads.replaceChildren(...buttons);
  }

  private change(changes: Partial<Settings>): void {
    this.adopt({ ...this.work, settings: { ...this.work.settings, ...changes } });
  }

  private replace(work: Work): void {
    this.discard();
    this.adopt(work);
  }

  /** Keeps the present data for Undo, unless they are not worth it, as while a first row is typed. */
  private discard(): void {
    const { text } = this.work;
    if (text !== SAMPLE && text.split('\n').length > 2) this.discarded = this.work;
  }

  private adopt(work: Work): void {
    this.work = work;
    this.show();
    this.fit();
  }

  private show(): void {
    const { work } = this;
    this.data.show(work.text, !!this.discarded && this.discarded.text !== work.text);
    this.settings.show(work.settings);
    this.link.hidden = true;
    save(work).then((isSaved) => {
      this.unsaved.hidden = isSaved;
    });
  }

  private fit(): void {
    const { text, settings } = this.work;
    this.pendingFile = undefined;
    this.isCurrent = false;
    if (!text.trim()) this.runner.end('Paste a table, or open a file.');
    else if (text.length > MOST_MEGABYTES * 1e6)
      this.runner.fail(`This table cannot be fitted. ${TOO_LARGE}`);
    else this.start({ source: text, settings });
  }

  private open(file: File): void {
    this.pendingFile = file.name;
    if (file.size > MOST_MEGABYTES * 1e6) this.runner.fail(`${file.name} was not opened. ${TOO_LARGE}`);
    else this.start({ source: file, settings: forOtherData(this.work.settings) });
  }

  private start(request: FitRequest): void {
    // The last fit stays, dimmed, so that the page does not jump.
    this.results.classList.add('stale');
    this.runner.start(request);
  }

  private record(report: FitReport): void {
    if ('progress' in report) this.runner.say(report.progress);
    else if ('parameters' in report) this.parameters.show(report.parameters, this.work.settings.parameters);
    else if ('ranking' in report)
      this.ranking.replaceChildren(
        ...showRanking(report.ranking, (terms) => this.change({ terms, formula: undefined, parameters: [] })),
      );
    else if ('table' in report) this.acceptTable(report.table);
    else {
      this.outcome = report.outcome;
      this.isCurrent = true;
      this.parameters.remember(report.outcome.estimates);
      this.draw();
    }
  }

  private acceptTable({ text, names, columns }: Extract<FitReport, { table: unknown }>['table']): void {
    if (text !== undefined) {
      this.discard();
      this.work = { text, settings: forOtherData(this.work.settings) };
    }
    this.pendingFile = undefined;
    this.isCurrent = false;
    this.work = { ...this.work, settings: { ...this.work.settings, offered: names, columns } };
    this.show();
  }

  /** A fit of other data or settings must not stay on show. One of the data beside a refused file does. */
  private endFit(): void {
    if (this.isCurrent) this.results.classList.remove('stale');
    else {
      this.outcome = undefined;
      this.ranking.replaceChildren();
      this.draw();
    }
  }

  private async copyLink(): Promise<void> {
    try {
      Object.assign(this.link, { value: await linkTo(this.work), hidden: false }).select();
    } catch (error) {
      return this.runner.say((error as Error).message);
    }
    // Where the clipboard is refused, the link is still on show and selected.
    await navigator.clipboard?.writeText(this.link.value).catch(() => {});
  }
}

/** Fills `host` with the fit. Returns the way to end it. */
export function mount(host: HTMLElement): () => void {
  const page = new FitPage(host);
  const onAddress = () => isLinked() && page.load();
  page.load();
  addEventListener('hashchange', onAddress);
  const stopWatching = onWidthChange(host, () => page.draw());
  return () => {
    removeEventListener('hashchange', onAddress);
    stopWatching();
    page.end();
  };
}
