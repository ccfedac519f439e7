import { serve } from '../common/job.js';
import type { DecimalMark } from '../csv/numbers.js';
import { readSeries } from '../csv/series.js';
import { readSheet } from '../csv/sheet.js';
import { type Analysis, analyse } from './analysis.js';
import { MODELS } from './models.js';

/** A fit to make. */
export interface FitRequest {
  file: Blob;
  /** The places of x and y among the file's columns of numbers. */
  columns: [x: number, y: number];
  /** An index into MODELS. */
  model: number;
  mark?: DecimalMark;
}

/** News of a fit. */
export type FitReport = { progress: string } | { names: string[] } | { analysis: Analysis };

serve<FitRequest, FitReport>(async ({ file, columns: [x, y], model, mark }, report) => {
  report({ progress: 'Reading…' });
  const sheet = readSheet(new Uint8Array(await file.arrayBuffer()));
  report({ names: sheet.columns.map(({ name }) => name) });
  const series = readSeries(sheet, sheet.columns[x], sheet.columns[y], mark);
  const onIteration = (count: number) =>
    report({ progress: `Fitting ${series.x.length.toLocaleString('en')} rows: iteration ${count}…` });
  onIteration(0);
  const analysis = analyse(series, MODELS[model], onIteration);
  report({ analysis: { ...analysis, notes: [...sheet.notes, ...series.notes, ...analysis.notes] } });
  if (!analysis.converged) throw new Error(analysis.outcome);
  return analysis.outcome;
});
