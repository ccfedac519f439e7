// Everything that the user has chosen. It is plain data, so that it can go to the worker, into storage and into a link.
import { type DecimalMark, MARKS } from '../csv/numbers.js';

export const LOSSES = ['none', 'huber', 'cauchy'] as const;
export const SCALES = ['auto', 'linear', 'log'] as const;
export const ERROR_KINDS = ['sigma', 'weight'] as const;
export const SEVERAL = ['replicates', 'groups'] as const;
export const NUMBER_KEYS = ['start', 'lower', 'upper'] as const;

/** What the user has said of one parameter. A string is what was typed in the place of a number. */
export interface ParameterSettings {
  name: string;
  start?: number | string;
  lower?: number | string;
  upper?: number | string;
  hold?: boolean;
  /** Whether all groups have one value of it. */
  shared?: boolean;
}

/** The columns to fit, by name, as an edit may move them. */
export interface ColumnChoice {
  x?: string;
  y?: string;
  /** Further y columns. Default: those that are named as replicates of y. */
  more?: string[];
  error?: string;
}

/** The choices that make a fit of a table. */
export interface Settings {
  columns: ColumnChoice;
  /** The names that the table had when those were chosen, by which a renamed column is recognised. */
  offered: string[];
  /** What several y columns are. */
  several: (typeof SEVERAL)[number];
  block?: number;
  keepsSummary: boolean;
  errorKind: (typeof ERROR_KINDS)[number];
  mark?: DecimalMark;
  /** The names of the curves to add up. With none, and no formula, the page chooses. */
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
  /** Whether it began with a link. It is then kept apart from the user's own. */
  isLinked?: boolean;
}

const WEEDS = [5.308, 7.24, 9.638, 12.866, 17.069, 23.192, 31.443, 38.558, 50.156, 62.948, 75.995, 91.972];

export const SAMPLE = ['year,weeds', ...WEEDS.map((density, i) => `${i + 1},${density}`)].join('\n');

export const MOST_MEGABYTES = 20;

const recordOf = (value: unknown): Record<string, unknown> => Object(value);
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const numberOf = (value: unknown): number | undefined =>
  Number.isFinite(value) ? (value as number) : undefined;
const typedOf = (value: unknown): number | string | undefined => numberOf(value) ?? textOf(value);
const among = <T>(choices: readonly T[], value: unknown): T =>
  choices.find((choice) => choice === value) ?? choices[0];

/** Settings from a link or from storage, with the default in the place of anything that is absent or malformed. */
export function readSettings(given?: unknown): Settings {
  const { columns, offered, errorKind, mark, terms, formula, parameters, loss, xScale, yScale } =
    recordOf(given);
  const { several, block, keepsSummary } = recordOf(given);
  const { x, y, more, error } = recordOf(columns);
  return {
    columns: {
      x: textOf(x),
      y: textOf(y),
      more: more ? listOf(more).map(String) : undefined,
      error: textOf(error),
    },
    offered: listOf(offered).map(String),
    several: among(SEVERAL, several),
    block: numberOf(block),
    keepsSummary: keepsSummary === true,
    errorKind: among(ERROR_KINDS, errorKind),
    mark: among([undefined, ...MARKS], mark),
    terms: listOf(terms).map(String),
    formula: textOf(formula),
    parameters: listOf(parameters)
      .map(recordOf)
      .map(({ name, start, lower, upper, hold, shared }) => ({
        name: String(name),
        start: typedOf(start),
        lower: typedOf(lower),
        upper: typedOf(upper),
        hold: hold === true,
        shared: shared === true,
      })),
    loss: among(LOSSES, loss),
    xScale: among(SCALES, xScale),
    yScale: among(SCALES, yScale),
  };
}

/** Whether a new text is an edit of the old one, as it is if it keeps at least half of the lines. */
export function isEdit(before: string, after: string): boolean {
  const lines = before.split('\n').filter((line) => line.trim());
  const kept = new Set(after.split('\n'));
  return lines.length > 0 && 2 * lines.filter((line) => kept.has(line)).length > lines.length;
}

/** Whether two pieces of work fit the same numbers. */
export function haveSameData(a: Work, b: Work): boolean {
  const keys = ['columns', 'several', 'block', 'keepsSummary', 'errorKind', 'mark'] as const;
  return (
    a.text === b.text &&
    keys.every((key) => JSON.stringify(a.settings[key]) === JSON.stringify(b.settings[key]))
  );
}
