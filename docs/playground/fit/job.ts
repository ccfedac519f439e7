// One fit from beginning to end: reads the table, chooses the model, and fits it.
import { decode } from '../csv/decode.js';
import { type Blocks, readSheet, type Sheet } from '../csv/sheet.js';
import { type Analysis, analyse } from './analysis.js';
import { chooseColumns } from './columns.js';
import { conditionsOf } from './conditions.js';
import { isAutomatic, type ModelChoice, modelOf, variableIn } from './models.js';
import { type Reading, readObservations } from './observations.js';
import { type Ranked, rankModels } from './ranking.js';
import type { ColumnChoice, Settings } from './settings.js';

/** A fit to make. */
export interface FitRequest {
  /** The table, or a file that holds it. */
  source: string | Blob;
  settings: Settings;
  /** That of the same data, if it is known. It takes far longer than a fit. */
  ranking?: Ranked[];
}

/** A fit with all that is shown beside it. */
export interface Outcome extends Analysis {
  choice: ModelChoice;
  labels: Reading['labels'];
  /** The choices that are in force. */
  conditions: string[];
}

/** The first and last rows that are read, each after its line number. */
export interface Preview {
  names: string[];
  rows: string[][];
  count: number;
  hasSummary: boolean;
}

/** A folded part of the page. */
export type Fold = 'reading' | 'parameters';

/** News of a fit, in this order. `unfold` may come at any time, and names the part to which a message points. */
export type FitReport =
  | { text: string }
  | { blocks: Blocks }
  | { table: Preview; columns: ColumnChoice }
  | { parameters: readonly string[] }
  | { progress: string }
  | { outcome: Outcome }
  | { ranking: Ranked[] }
  | { unfold: Fold };

type Report = (report: FitReport) => void;

const FIRST_SHOWN = 3;

function previewOf({ columns, rows, hasSummary }: Sheet): Preview {
  const shown = [...rows.slice(0, FIRST_SHOWN), ...rows.slice(FIRST_SHOWN).slice(-1)];
  return {
    names: columns.map(({ name }) => name),
    rows: shown.map(({ line, cells }) => [String(line), ...columns.map(({ index }) => cells[index] ?? '')]),
    count: rows.length,
    hasSummary,
  };
}

function read(text: string, settings: Settings, report: Report) {
  const sheet = readSheet(text, settings, (blocks) => report({ blocks }));
  const table = previewOf(sheet);
  const columns = chooseColumns(settings, table.names);
  report({ table, columns });
  const reading = readObservations(sheet, columns, settings);
  if (reading.doubts.length > 0) report({ unfold: 'reading' });
  return { ...reading, columns };
}

/** Makes a fit, and resolves with a sentence on it. It throws if the fit failed, even after reporting its outcome. */
export async function runFit(
  { source, settings, ranking: known }: FitRequest,
  report: Report,
): Promise<string> {
  /** Takes a step whose faults are mended in this part of the page. */
  function within<T>(unfold: Fold, step: () => T): T {
    try {
      return step();
    } catch (error) {
      report({ unfold });
      throw error;
    }
  }

  const text = typeof source === 'string' ? source : decode(new Uint8Array(await source.arrayBuffer()));
  if (text !== source) report({ text });
  const { data, labels, notes, doubts, columns } = within('reading', () => read(text, settings, report));
  const rows = `${data.x.length.toLocaleString('en')} rows`;

  if (isAutomatic(settings)) report({ progress: `Comparing the models on ${rows}…` });
  const ranking = isAutomatic(settings) ? (known ?? rankModels(data, columns.x)) : undefined;
  const { terms, formula } = settings;
  const choice: ModelChoice = ranking
    ? { terms: ranking[0]?.terms ?? ['Straight line'] }
    : { terms, formula, variable: formula?.trim() ? variableIn(formula, columns.x) : undefined };
  const model = modelOf(choice);
  report({ parameters: model.parameters });

  const onIteration = (count: number) => report({ progress: `Fitting ${rows}: iteration ${count}…` });
  onIteration(0);
  const analysis = within('parameters', () => analyse(data, model, settings, onIteration));
  const outcome: Outcome = {
    ...analysis,
    choice,
    labels,
    conditions: conditionsOf({ ...settings, columns }, analysis.options, choice),
    doubts: [...doubts, ...analysis.doubts],
    notes: [...notes, ...analysis.notes],
  };
  report({ outcome });
  report({ ranking: ranking ?? known ?? rankModels(data, columns.x) });
  if (analysis.converged) return analysis.outcome;
  report({ unfold: 'parameters' });
  throw new Error(analysis.outcome);
}
