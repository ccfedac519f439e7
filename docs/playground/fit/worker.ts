import { serve } from '../common/job.js';
import { decode } from '../csv/decode.js';
import { readSheet } from '../csv/sheet.js';
import { type Analysis, analyse } from './analysis.js';
import { isAutomatic, type ModelChoice, modelOf } from './models.js';
import { readObservations } from './observations.js';
import { type Ranked, rankModels } from './ranking.js';
import { type ColumnChoice, chooseColumns, type Settings } from './settings.js';

/** A fit to make. */
export interface FitRequest {
  /** The table, or a file that is yet to be accepted. */
  source: string | Blob;
  settings: Settings;
}

/** A fit with all that is shown beside it. */
export interface Outcome extends Analysis {
  choice: ModelChoice;
  labels: [x: string, y: string];
}

/** News of a fit, in this order. */
export type FitReport =
  | { table: { text?: string; names: string[]; columns: ColumnChoice } }
  | { parameters: readonly string[] }
  | { progress: string }
  | { outcome: Outcome }
  | { ranking: Ranked[] };

serve<FitRequest, FitReport>(async ({ source, settings }, report) => {
  const text = typeof source === 'string' ? source : decode(new Uint8Array(await source.arrayBuffer()));
  const sheet = readSheet(text);
  const names = sheet.columns.map(({ name }) => name);
  const columns = chooseColumns(settings, names);
  report({ table: { names, columns, ...(text !== source && { text }) } });
  const { data, labels, notes } = readObservations(sheet, columns, settings);

  if (isAutomatic(settings))
    report({ progress: `Comparing the models on ${data.x.length.toLocaleString('en')} rows…` });
  const ranking = isAutomatic(settings) ? rankModels(data) : undefined;
  const choice = ranking ? { terms: ranking[0]?.terms ?? ['Straight line'] } : settings;
  const model = modelOf(choice);
  report({ parameters: model.parameters });
  const onIteration = (count: number) =>
    report({ progress: `Fitting ${data.x.length.toLocaleString('en')} rows: iteration ${count}…` });
  onIteration(0);
  const analysis = analyse(data, model, settings, onIteration);
  report({ outcome: { ...analysis, choice, labels, notes: [...sheet.notes, ...notes, ...analysis.notes] } });
  report({ ranking: ranking ?? rankModels(data) });
  if (!analysis.converged) throw new Error(analysis.outcome);
  return analysis.outcome;
});
