// Says which of the user's choices shaped a fit, since their controls may be folded away.
import { quote } from '../csv/cells.js';
import type { Columns } from './columns.js';
import { isAutomatic, type ModelChoice } from './models.js';
import type { Options } from './observations.js';
import type { Settings } from './settings.js';

const LOSSES = { huber: 'Outliers count less (Huber).', cauchy: 'Outliers hardly count (Cauchy).' };

function onParameters({ start = {}, lower = {}, upper = {}, fixed = [] }: Options): string[] {
  return [
    ...Object.entries(start).map(
      ([name, at]) => `${name} ${fixed.includes(name) ? 'is held' : 'starts'} at ${at}.`,
    ),
    ...Object.entries(lower).map(([name, least]) => `${name} is at least ${least}.`),
    ...Object.entries(upper).map(([name, most]) => `${name} is at most ${most}.`),
  ];
}

/** A sentence for each choice that is in force. `options` are those that made the fit. */
export function conditionsOf(
  settings: Settings & { columns: Columns },
  options: Options,
  { variable = 'x' }: ModelChoice,
): string[] {
  const { columns, several, errorKind, loss, mark } = settings;
  const { x, y, more, error } = columns;
  const shared = options.shared?.join(', ') || 'no parameter';
  const manner = several === 'groups' ? `, as groups that share ${shared}` : ', as replicates';
  return [
    `${[y, ...more].map(quote).join(', ')} against ${quote(x)}${more.length ? manner : ''}.`,
    isAutomatic(settings) ? 'The page chose the model.' : 'You chose the model.',
    variable !== 'x' && `${variable} stands for x.`,
    error !== undefined &&
      `${quote(error)} holds ${errorKind === 'sigma' ? 'standard deviations' : 'weights'}.`,
    loss !== 'none' && LOSSES[loss],
    mark && `The decimal mark is a ${mark === '.' ? 'point' : 'comma'}.`,
    ...onParameters(options),
  ].filter((sentence) => typeof sentence === 'string');
}
