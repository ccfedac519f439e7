import { box, button, element, folded, onWidthChange, refill } from '../common/dom.js';
import { Runner } from '../common/runner.js';
import { DataPanel } from './data-panel.js';
import { Desk, workOn } from './desk.js';
import { PARAMETERS_TITLE } from './diagnosis.js';
import { ExportPanel } from './export-panel.js';
import type { FitReport, FitRequest, Fold, Outcome } from './job.js';
import { isLinked, linkTo, restore, restoreOwn, save, takeLinked } from './keeping.js';
import { isAutomatic } from './models.js';
import { ParameterPanel } from './parameter-panel.js';
import { drawPlots } from './plots.js';
import type { Ranked } from './ranking.js';
import { ReadingPanel } from './reading-panel.js';
import { haveSameData, MOST_MEGABYTES, readSettings, SAMPLE, type Settings, type Work } from './settings.js';
import { SettingsPanel } from './settings-panel.js';
import { showEstimates, showRanking } from './views.js';

const TOO_LARGE = `It is over the limit of ${MOST_MEGABYTES} MB. Keep fewer rows or columns.`;

/** The page: it has the worker fit the work in hand, and keeps the panels in step. */
class FitPage {
  private readonly desk = new Desk();
  /** The name of a file that has yet to prove to be text. Until then, the work stays as it is. */
  private pendingFile: string | undefined = undefined;
  private outcome: Outcome | undefined = undefined;
  /** The last ranking, and the work for which it was made. */
  private ranked: { work: Work; ranking: Ranked[] } | undefined = undefined;
  /** Which of the things on show belong to the work as it is now. */
  private current = { blocks: false, table: false, outcome: false, ranking: false };

  private readonly data = new DataPanel({
    edit: (text) => this.after(() => this.desk.edit(text)),
    open: (file) => this.open(file),
    clear: () => this.after(() => this.desk.begin('')),
    sample: () => this.after(() => this.desk.begin(SAMPLE)),
    undo: () => this.after(() => this.desk.undo()),
  });
  private readonly reading = new ReadingPanel((changes) => this.change(changes));
  private readonly settings = new SettingsPanel((changes) => this.change(changes));
  // Settings for the parameters of the best model make it the chosen one.
  private readonly parameters = new ParameterPanel((parameters) =>
    this.change({
      parameters,
      ...(isAutomatic(this.desk.work.settings) && { terms: this.outcome?.choice.terms ?? [] }),
    }),
  );
  private readonly folds: Record<Fold, HTMLDetailsElement> = {
    reading: this.reading.view,
    parameters: folded(PARAMETERS_TITLE, this.parameters.view),
  };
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
  private readonly exports = new ExportPanel();
  private readonly link = element('input', { type: 'text', readOnly: true, hidden: true, ariaLabel: 'Link' });
  private readonly unsaved = Object.assign(
    box('doubt', 'This browser keeps nothing for the page, so a reload will discard your data.'),
    { hidden: true },
  );
  private readonly visiting = box(
    'row doubt',
    'This tab began with a link, and keeps its work only until it is closed.',
    button('Back to my own work', () => this.leaveLink()),
  );
  private readonly results = box('pair', box('stack', this.estimates, this.ranking), this.plots);

  constructor(host: HTMLElement) {
    this.visiting.hidden = true;
    host.append(
      this.visiting,
      this.unsaved,
      box('pair', box('stack tight', this.data.view, this.reading.view), this.settings.view),
      this.runner.view,
      this.results,
      this.folds.parameters,
      folded('Errors, outliers and axes', this.settings.options),
      box(
        'row',
        this.exports.view,
        button('Copy a link', () => this.copyLink()),
      ),
      this.link,
    );
  }

  /** Shows the work in the address, or else that which was kept, or else the sample. */
  async load(): Promise<void> {
    this.desk.work = (await restore()) ?? workOn(SAMPLE);
    try {
      const linked = isLinked() && (await takeLinked());
      this.after(() => linked && this.desk.replace(linked));
    } catch (error) {
      this.show();
      this.runner.fail((error as Error).message);
    }
  }

  end(): void {
    this.current.outcome = false;
    this.runner.end();
  }

  draw(): void {
    const { outcome } = this;
    const plots = outcome ? drawPlots(outcome, this.plots.clientWidth) : [];
    this.estimates.replaceChildren(...(outcome ? showEstimates(outcome) : []));
    this.plots.replaceChildren(...plots);
    if (outcome && !this.current.outcome) return;
    this.results.classList.remove('stale');
    this.exports.offer(outcome && { outcome, plot: plots[0] });
  }

  private change(changes: Partial<Settings>): void {
    // What the groups share is chosen there.
    if (changes.several === 'groups') this.folds.parameters.open = true;
    this.after(() => this.desk.change(changes));
  }

  /** Changes the work, shows it and fits it. */
  private after(change: () => void): void {
    change();
    this.show();
    this.fit();
  }

  private show(): void {
    const { work, canUndo } = this.desk;
    this.data.show(work.text, canUndo);
    this.reading.show(work.settings);
    this.settings.show(work.settings);
    this.visiting.hidden = !work.isLinked;
    this.link.hidden = true;
    save(work).then((isSaved) => {
      this.unsaved.hidden = isSaved;
    });
  }

  private fit(): void {
    const { text, settings } = this.desk.work;
    const ranking =
      this.ranked && haveSameData(this.ranked.work, this.desk.work) ? this.ranked.ranking : undefined;
    this.outdate();
    if (!text.trim()) this.runner.end('Paste a table, or open a file.');
    else if (text.length > MOST_MEGABYTES * 1e6)
      this.runner.fail(`This table cannot be fitted. ${TOO_LARGE}`);
    else this.runner.start({ source: text, settings, ranking });
  }

  private open(file: File): void {
    this.pendingFile = file.name;
    if (file.size > MOST_MEGABYTES * 1e6) this.runner.fail(`${file.name} was not opened. ${TOO_LARGE}`);
    else this.runner.start({ source: file, settings: readSettings() });
  }

  /** The last fit stays, dimmed, so that the page does not jump. */
  private outdate(): void {
    this.pendingFile = undefined;
    this.current = { blocks: false, table: false, outcome: false, ranking: false };
    this.results.classList.add('stale');
    this.exports.expect();
  }

  private record(report: FitReport): void {
    for (const key of ['blocks', 'table', 'outcome', 'ranking'] as const) this.current[key] ||= key in report;
    if ('progress' in report) this.runner.say(report.progress);
    else if ('unfold' in report) this.folds[report.unfold].open = true;
    else if ('blocks' in report) this.reading.showBlocks(report.blocks);
    else if ('parameters' in report) this.parameters.show(report.parameters, this.desk.work.settings);
    else if ('ranking' in report) this.showRanking(report.ranking);
    else if ('text' in report) {
      // The text is taken before it is read, so that a fault in it can be mended on the page.
      this.desk.begin(report.text);
      this.outdate();
      this.show();
    } else if ('table' in report) {
      this.desk.change({ offered: report.table.names, columns: report.columns });
      this.reading.showTable(report.table);
      this.show();
    } else {
      this.outcome = report.outcome;
      this.parameters.remember(report.outcome.estimates);
      this.draw();
    }
  }

  private showRanking(ranking: Ranked[]): void {
    this.ranked = { work: this.desk.work, ranking };
    const choose = (terms: string[]) => this.change({ terms, formula: undefined, parameters: [] });
    refill(this.ranking, showRanking(ranking, choose));
  }

  /** Nothing of other data or settings stays on show. */
  private endFit(): void {
    const { blocks, table, outcome, ranking } = this.current;
    if (!blocks) this.reading.clear();
    if (!table) this.reading.showTable();
    if (!ranking) refill(this.ranking, []);
    if (outcome) return;
    this.outcome = undefined;
    this.draw();
  }

  private async leaveLink(): Promise<void> {
    const own = (await restoreOwn()) ?? workOn(SAMPLE);
    this.data.focus();
    this.after(() => this.desk.replace(own));
  }

  private async copyLink(): Promise<void> {
    try {
      Object.assign(this.link, { value: await linkTo(this.desk.work), hidden: false }).select();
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
