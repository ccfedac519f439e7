import { box, onWidthChange } from '../common/dom.js';
import { Runner } from '../common/runner.js';
import type { Analysis } from './analysis.js';
import { FitForm } from './form.js';
import { MODELS } from './models.js';
import { showFit } from './views.js';
import type { FitReport, FitRequest } from './worker.js';

const MOST_MEGABYTES = 20;

/** Fills `host` with the fit. Returns the way to end it. */
export function mount(host: HTMLElement): () => void {
  const form = new FitForm(start);
  const runner = new Runner<FitRequest, FitReport>({
    label: 'Fit',
    createWorker: () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
    onStart: start,
    onReport: record,
    onEnd: draw,
  });
  const results = box('stack');
  let analysis: Analysis | undefined;

  function start(): void {
    analysis = undefined;
    // The last fit stays, dimmed, so that the page does not jump.
    results.classList.add('stale');
    const request = form.value;
    if (request.file.size <= MOST_MEGABYTES * 1e6) runner.start(request);
    else runner.fail(`This file is over the limit of ${MOST_MEGABYTES} MB. Keep fewer rows or columns.`);
  }

  function record(report: FitReport): void {
    if ('progress' in report) runner.say(report.progress);
    else if ('names' in report) form.offer(report.names);
    else analysis = report.analysis;
  }

  function draw(): void {
    const { formula } = MODELS[form.value.model];
    results.classList.remove('stale');
    results.replaceChildren(
      ...(analysis ? showFit(analysis, formula, form.axisNames, host.clientWidth) : []),
    );
  }

  host.append(form.view, runner.view, results);
  start();
  const stopWatching = onWidthChange(host, draw);
  return () => {
    stopWatching();
    runner.end();
  };
}
