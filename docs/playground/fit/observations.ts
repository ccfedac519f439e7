// The numbers to fit, and the options of `fitModel` that the settings make of them.
import type { FitModelOptions } from '@optx/models/bare';
import { readSeries } from '../csv/series.js';
import { type Column, quote, type Sheet } from '../csv/sheet.js';
import type { ColumnChoice, ParameterSettings, Settings } from './settings.js';

/** The data of a fit. */
export interface Observations {
  x: number[];
  y: number[];
  sigma?: number[];
  weights?: number[];
}

/** The chosen columns as numbers, with the labels of x and y and what the user should know. */
export function readObservations(sheet: Sheet, choice: ColumnChoice, { mark, errorKind }: Settings) {
  const names = [choice.x, choice.y, choice.error].filter((name) => name !== undefined);
  const columns = names.map((name) => sheet.columns.find((column) => column.name === name) as Column);
  const { values, labels, lines, notes } = readSeries(sheet, columns, mark);
  const [x, y, errors] = values;
  const faulty = errors?.findIndex((error) => error < 0 || (error === 0 && errorKind === 'sigma')) ?? -1;
  if (faulty >= 0) {
    const rule = errorKind === 'sigma' ? 'an error must be above 0' : 'a weight cannot be negative';
    throw new Error(
      `Line ${lines[faulty]}, column ${quote(names[2])}: ${rule}. Correct it or leave it empty.`,
    );
  }
  if (x.length < 2) throw new Error('Fewer than two rows have a value in each chosen column. Add data.');
  if (x.every((value) => value === x[0])) throw new Error('All x are equal. Choose another column.');
  if (choice.x === choice.y) notes.push('x and y are the same column.');
  const data: Observations = {
    x,
    y,
    ...(errors && { [errorKind === 'sigma' ? 'sigma' : 'weights']: errors }),
  };
  return { data, labels: [labels[0], labels[1]] as [string, string], notes };
}

/** About `most` of the rows, evenly spread. */
export function thinned(data: Observations, most: number): Observations {
  const stride = Math.ceil(data.x.length / most);
  const entries = Object.entries(data).map(([key, values]) => [
    key,
    (values as number[]).filter((_, i) => i % stride === 0),
  ]);
  return Object.fromEntries(entries);
}

function refuseConflict({ name, start, lower = -Infinity, upper = Infinity, hold }: ParameterSettings): void {
  if (lower > upper)
    throw new Error(`The lower bound of ${name} is above its upper bound. Correct one of them.`);
  if (hold && start === undefined) throw new Error(`${name} is held, so give its value as the start.`);
  if (start !== undefined && (start < lower || start > upper))
    throw new Error(`The start of ${name} is outside its bounds. Correct one of them.`);
}

/** The options of a model with these parameters, apart from the data. Those that say nothing are left out. */
export function optionsOf(
  { parameters, loss }: Settings,
  names: readonly string[],
): Partial<FitModelOptions> {
  const given = parameters.filter(({ name }) => names.includes(name));
  given.forEach(refuseConflict);
  const record = (key: 'start' | 'lower' | 'upper') => {
    const entries = given.flatMap((parameter) =>
      parameter[key] === undefined ? [] : [[parameter.name, parameter[key]]],
    );
    return entries.length > 0 && { [key]: Object.fromEntries(entries) };
  };
  const fixed = given.filter(({ hold }) => hold).map(({ name }) => name);
  return {
    ...record('start'),
    ...record('lower'),
    ...record('upper'),
    ...(fixed.length > 0 && { fixed }),
    ...(loss !== 'none' && { loss, lossScale: 'auto' }),
  };
}
