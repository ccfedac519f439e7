// The numbers to fit, and the options of `fitModel` that the settings make of them.
import { quote } from '../csv/cells.js';
import { readSeries } from '../csv/series.js';
import type { Column, Sheet } from '../csv/sheet.js';
import type { Columns } from './columns.js';
import { NUMBER_KEYS, type ParameterSettings, type Settings } from './settings.js';

/** The data of a fit. Several y columns stand one after another. */
export interface Observations {
  x: number[];
  y: number[];
  sigma?: number[];
  weights?: number[];
  /** The column of each y, if the columns are groups. */
  groups?: string[];
}

/** The data of one group. */
export type Group = Omit<Observations, 'groups'>;

/** The chosen columns as numbers, with what the user should know of them. */
export interface Reading {
  data: Observations;
  labels: [x: string, y: string];
  notes: string[];
  doubts: string[];
}

/** The options of `fitModel`, apart from the data. */
export interface Options extends Partial<Record<(typeof NUMBER_KEYS)[number], Record<string, number>>> {
  fixed?: string[];
  shared?: string[];
  loss?: 'huber' | 'cauchy';
  lossScale?: 'auto';
}

const MOST_NAMED = 5;
const WORDS = { start: 'start', lower: 'lower bound', upper: 'upper bound' };

function checkErrors({ rows }: Sheet, errors: number[], name: string, isSigma: boolean): void {
  const faulty = errors.findIndex((error) => error < 0 || (error === 0 && isSigma));
  const rule = isSigma ? 'an error must be above 0' : 'a weight cannot be negative';
  if (faulty >= 0)
    throw new Error(
      `Line ${rows[faulty].line}, column ${quote(name)}: ${rule}. Correct it or leave it empty.`,
    );
}

function noteOnUnused({ columns }: Sheet, used: string[]): string[] {
  const unused = columns.filter(({ name }) => !used.includes(name)).map(({ name }) => quote(name));
  const named = unused.slice(0, MOST_NAMED).join(', ') + (unused.length > MOST_NAMED ? ' and more' : '');
  return unused.length ? [`Not fitted: ${named}. To add a column, tick it under "More y columns".`] : [];
}

/** Reads the chosen columns. A y is left out if it, its x or its error is missing. */
export function readObservations(
  sheet: Sheet,
  choice: Columns,
  { mark, errorKind, several }: Settings,
): Reading {
  const yNames = [choice.y, ...choice.more];
  const names = [choice.x, ...yNames, ...(choice.error === undefined ? [] : [choice.error])];
  const series = names.map((name) =>
    readSeries(sheet, sheet.columns.find((column) => column.name === name) as Column, mark),
  );
  const [xs, ys, errors] = [series[0], series.slice(1, yNames.length + 1), series[yNames.length + 1]?.values];
  if (errors) checkErrors(sheet, errors, choice.error as string, errorKind === 'sigma');

  const isKnown = (y: number[], i: number) => !Number.isNaN(xs.values[i] + y[i] + (errors?.[i] ?? 0));
  const stacked = <T>(at: (i: number, k: number) => T): T[] =>
    ys.flatMap(({ values }, k) => values.flatMap((_, i) => (isKnown(values, i) ? [at(i, k)] : [])));
  const data: Observations = {
    x: stacked((i) => xs.values[i]),
    y: stacked((i, k) => ys[k].values[i]),
    ...(errors && { [errorKind === 'sigma' ? 'sigma' : 'weights']: stacked((i) => errors[i]) }),
    ...(several === 'groups' && ys.length > 1 && { groups: stacked((_, k) => yNames[k]) }),
  };
  if (data.x.length < 2) throw new Error('Fewer than two rows have a value in each chosen column. Add data.');
  if (data.x.every((value) => value === data.x[0]))
    throw new Error('All x are equal. Choose another column.');

  const [notes, doubts] = (['notes', 'doubts'] as const).map((key) =>
    [sheet, ...series].flatMap((part) => part[key]),
  );
  const gap = sheet.rows.find((_, i) => ys.some(({ values }) => !isKnown(values, i)));
  const missing = sheet.rows.length * ys.length - data.x.length;
  if (gap) notes.push(`Points left out for a missing value: ${missing}, from line ${gap.line} on.`);
  if (choice.x === choice.y) notes.push('x and y are the same column.');
  notes.push(...noteOnUnused(sheet, names));
  return { data, labels: [xs.label, ys.map(({ label }) => label).join(', ')], notes, doubts };
}

/** The rows whose places pass a test. */
export const selected = (data: Group, isKept: (i: number) => boolean): Group =>
  Object.fromEntries(
    Object.entries(data).map(([key, values]) => [key, (values as unknown[]).filter((_, i) => isKept(i))]),
  ) as unknown as Group;

/** The rows of each group; or else all as one. */
export function byGroup({ groups, ...data }: Observations): Group[] {
  return groups ? [...new Set(groups)].map((label) => selected(data, (i) => groups[i] === label)) : [data];
}

function refuseConflict(parameter: ParameterSettings): void {
  const { name, hold } = parameter;
  const [start, lower = -Infinity, upper = Infinity] = NUMBER_KEYS.map((key) => {
    const given = parameter[key];
    if (typeof given !== 'string') return given;
    throw new Error(
      `The ${WORDS[key]} of ${name}, ${quote(given)}, is not a number. Correct it or leave it empty.`,
    );
  });
  if (lower > upper)
    throw new Error(`The lower bound of ${name} is above its upper bound. Correct one of them.`);
  if (hold && start === undefined) throw new Error(`${name} is held, so give its value as the start.`);
  if (start !== undefined && (start < lower || start > upper))
    throw new Error(`The start of ${name} is outside its bounds. Correct one of them.`);
}

/** The options of a model with these parameters. Those that say nothing are left out. */
export function optionsOf(
  { parameters, loss }: Settings,
  names: readonly string[],
  hasGroups: boolean,
): Options {
  const given = parameters.filter(({ name }) => names.includes(name));
  given.forEach(refuseConflict);
  const options: Options = loss === 'none' ? {} : { loss, lossScale: 'auto' };
  for (const { name, hold, shared, ...numbers } of given) {
    for (const key of NUMBER_KEYS)
      if (numbers[key] !== undefined) options[key] = { ...options[key], [name]: Number(numbers[key]) };
    if (hold) options.fixed = [...(options.fixed ?? []), name];
    if (shared && hasGroups) options.shared = [...(options.shared ?? []), name];
  }
  return options;
}
