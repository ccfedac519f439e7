// Everything that the user has chosen. It is plain data, so that it can go to the worker, into storage and into a link.
import { type DecimalMark, MARKS } from '../csv/numbers.js';

export const LOSSES = ['none', 'huber', 'cauchy'] as const;
export const SCALES = ['auto', 'linear', 'log'] as const;
export const ERROR_KINDS = ['sigma', 'weight'] as const;

/** What the user has said of one parameter. */
export interface ParameterSettings {
  name: string;
  start?: number;
  lower?: number;
  upper?: number;
  hold?: boolean;
}

/** The columns to fit, by name, as an edit may move them. */
export interface ColumnChoice {
  x?: string;
  y?: string;
  error?: string;
}

/** The choices that make a fit of a table. */
export interface Settings {
  columns: ColumnChoice;
  /** The names that the table had when those were chosen, by which a renamed column is recognised. */
  offered: string[];
  errorKind: (typeof ERROR_KINDS)[number];
  mark?: DecimalMark;
  /** The names of the curves to add up. With none, and no formula, the best by AIC is taken. */
  terms: string[];
  formula?: string;
  parameters: ParameterSettings[];
  loss: (typeof LOSSES)[number];
  xScale: (typeof SCALES)[number];
  yScale: (typeof SCALES)[number];
}

/** A table and its settings. */
export interface Work {
  text: string;
  settings: Settings;
}

const WEEDS = [5.308, 7.24, 9.638, 12.866, 17.069, 23.192, 31.443, 38.558, 50.156, 62.948, 75.995, 91.972];

export const SAMPLE = ['year,weeds', ...WEEDS.map((density, i) => `${i + 1},${density}`)].join('\n');

export const MOST_MEGABYTES = 20;

const recordOf = (value: unknown): Record<string, unknown> => Object(value);
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const numberOf = (value: unknown): number | undefined =>
  Number.isFinite(value) ? (value as number) : undefined;
const among = <T>(choices: readonly T[], value: unknown): T =>
  choices.find((choice) => choice === value) ?? choices[0];

/** Settings from a link or from storage, with the default in the place of anything that is absent or malformed. */
export function readSettings(given?: unknown): Settings {
  const { columns, offered, errorKind, mark, terms, formula, parameters, loss, xScale, yScale } =
    recordOf(given);
  const { x, y, error } = recordOf(columns);
  return {
    columns: { x: textOf(x), y: textOf(y), error: textOf(error) },
    offered: listOf(offered).map(String),
    errorKind: among(ERROR_KINDS, errorKind),
    mark: among([undefined, ...MARKS], mark),
    terms: listOf(terms).map(String),
    formula: textOf(formula),
    parameters: listOf(parameters)
      .map(recordOf)
      .map(({ name, start, lower, upper, hold }) => ({
        name: String(name),
        start: numberOf(start),
        lower: numberOf(lower),
        upper: numberOf(upper),
        hold: hold === true,
      })),
    loss: among(LOSSES, loss),
    xScale: among(SCALES, xScale),
    yScale: among(SCALES, yScale),
  };
}

/** The settings for other data: the model stays, and what described the old table goes. */
export const forOtherData = (settings: Settings): Settings => ({
  ...settings,
  offered: [],
  mark: undefined,
  parameters: [],
  xScale: 'auto',
  yScale: 'auto',
});

/** Whether a new text is an edit of the old one, as it is if it keeps at least half of the lines. */
export function isEdit(before: string, after: string): boolean {
  const lines = before.split('\n').filter((line) => line.trim());
  const kept = new Set(after.split('\n'));
  return lines.length > 0 && 2 * lines.filter((line) => kept.has(line)).length > lines.length;
}

/** The chosen columns among these names. One that was renamed keeps its place; for one that has gone, the first free one steps in. */
export function chooseColumns(
  { columns, offered }: Settings,
  names: string[],
): ColumnChoice & { x: string; y: string } {
  const find = (name?: string): string | undefined => {
    if (name === undefined || names.includes(name)) return name;
    return offered.length === names.length ? names[offered.indexOf(name)] : undefined;
  };
  const [x, y, error] = [columns.x, columns.y, columns.error].map(find);
  const [first, second] = names.filter((name) => name !== x && name !== y);
  return { x: x ?? first, y: y ?? (x === undefined ? second : first), error };
}
